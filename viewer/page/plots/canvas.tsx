/** A canvas that fills its parent, and is painted again when a signal that it read has changed. */

import { type Signal, useSignalEffect } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { INK, type Pen, type Size } from "./pen.ts";

interface Props {
  label: string;
  /** It is told the size. */
  size: Signal<Size>;
  paint: (pen: Pen, size: Size) => void;
}

export function Canvas({ label, size, paint }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect: { width, height } }]) => {
      size.value = { width: Math.floor(width), height: Math.floor(height) };
    });
    observer.observe(canvas.current!.parentElement!);
    return () => observer.disconnect();
  }, []);
  useSignalEffect(() => {
    const element = canvas.current!;
    const { width, height } = size.value;
    const [across, down] = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (element.width !== across || element.height !== down) {
      Object.assign(element, { width: across, height: down });
      Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
    }
    const pen = element.getContext("2d", { alpha: false })!;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.fillStyle = INK.ground;
    pen.fillRect(0, 0, width + 1, height + 1);
    if (width > 0 && height > 0) paint(pen, size.value);
  });
  return <canvas ref={canvas} role="img" aria-label={label} />;
}
