/** The canvas component of every plot. */

import { type Signal, useSignalEffect } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { COLOURS, type Context, type Size } from "./draw.ts";

interface Props {
  label: string;
  /** Receives the canvas's size in CSS pixels. */
  size: Signal<Size>;
  paint: (context: Context, size: Size) => void;
}

/** Gives a canvas one pixel for each device pixel. Resizing is slow, so it is avoided if possible. */
function resize(canvas: HTMLCanvasElement, { width, height }: Size): void {
  const deviceWidth = Math.round(width * devicePixelRatio);
  const deviceHeight = Math.round(height * devicePixelRatio);
  if (canvas.width === deviceWidth && canvas.height === deviceHeight) return;
  canvas.width = deviceWidth;
  canvas.height = deviceHeight;
  canvas.style.width = `${width}px`;
  canvas.style.height = `${height}px`;
}

/** A canvas that fills its parent. It is repainted whenever a signal that `paint` read changes. */
export function Canvas({ label, size, paint }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => {
      size.value = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
    });
    observer.observe(canvas.current!.parentElement!);
    return () => observer.disconnect();
  }, []);
  useSignalEffect(() => {
    const { width, height } = size.value;
    resize(canvas.current!, size.value);
    const context = canvas.current!.getContext("2d", { alpha: false })!;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = COLOURS.background;
    context.fillRect(0, 0, width + 1, height + 1);
    if (width > 0 && height > 0) paint(context, size.value);
  });
  return <canvas ref={canvas} role="img" aria-label={label} />;
}
