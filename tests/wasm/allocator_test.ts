/** The arena's allocator, on a memory that only records what is asked of it. */

import { assert, assertEquals } from "@std/assert";
import { PAGE_BYTES } from "../../wasm/kernels.ts";
import { Allocator } from "../../wasm/memory/allocator.ts";
import { random } from "../support/random.ts";

/** 256 MiB. */
const RETAINED_PAGES = 4096;

function createAllocator(maxPages = 2 ** 16) {
  const memory = {
    maxPages,
    pages: 0,
    discards: [],
    grow(pages) {
      memory.pages += pages;
      return true;
    },
    discard: (first, pages) => memory.discards.push({ first, pages }),
  };
  const allocator = new Allocator(memory);
  // A block includes a few bytes for a kernel's overrun.
  const reserve = (pages) => allocator.reserve(pages * PAGE_BYTES - 1024);
  return { memory, allocator, reserve };
}

/** Counts the method calls and iteration steps on maps, sets and arrays that `work` makes. */
function countOperations(work) {
  const iterators = [new Map(), new Set(), []].map((each) => Object.getPrototypeOf(each.values()));
  const methods = [Map.prototype, Set.prototype, Array.prototype, ...iterators].flatMap((owner) =>
    Object.entries(Object.getOwnPropertyDescriptors(owner))
      .filter(([name, { value }]) => name !== "constructor" && typeof value === "function")
      .map(([name, { value }]) => ({ owner, name, original: value }))
  );
  let count = 0;
  for (let i = 0; i < methods.length; i++) {
    const { owner, name, original } = methods[i];
    const isConstantTime = owner !== Array.prototype || /^(at|push|pop)$/.test(name);
    owner[name] = function (...args) {
      count += isConstantTime ? 1 : this.length;
      return Reflect.apply(original, this, args);
    };
  }
  try {
    work();
  } finally {
    for (let i = 0; i < methods.length; i++) {
      methods[i].owner[methods[i].name] = methods[i].original;
    }
  }
  return count;
}

Deno.test("a release and a reservation cost the same among 300 free blocks as among 1,800", () => {
  const costs = [300, 1800].map((holes) => {
    const { memory, allocator, reserve } = createAllocator();
    const blocks = Array.from({ length: 2 * holes + 2 }, () => reserve(17));
    for (let i = 0; i < holes; i++) allocator.release(blocks[2 * i]);
    memory.discards.length = 0;
    const release = countOperations(() => allocator.release(blocks[2 * holes]));
    const discardedPages = memory.discards.reduce((sum, { pages }) => sum + pages, 0);
    assert(release > 0 && memory.discards.length <= 2);
    // No hole is large enough for the second reservation.
    const reservations = countOperations(() => [reserve(17), reserve(300)]);
    return { release, discardedPages, reservations };
  });
  assertEquals(costs.map(({ discardedPages }) => discardedPages), [17, 17]);
  // The cost varies by a few steps with the alignment of the last block.
  assert(costs[1].release <= costs[0].release + 10, JSON.stringify(costs));
  assert(costs[1].reservations <= costs[0].reservations + 10, JSON.stringify(costs));
});

Deno.test("blocks never overlap, only free pages are discarded, and 256 MiB of those are retained", () => {
  const { memory, allocator, reserve } = createAllocator();
  const next = random(3);
  const [UNTOUCHED, USED, RETAINED] = [0, 1, 2];
  const pages = new Uint8Array(memory.maxPages);
  const pagesOf = ({ at, bytes }) => pages.subarray(at / PAGE_BYTES, (at + bytes) / PAGE_BYTES);
  const live = [];
  let retained = 0;
  const releaseOne = () => {
    const [block] = live.splice(Math.floor(next() * live.length), 1);
    allocator.release(block);
    retained += pagesOf(block).fill(RETAINED).length;
    const expected = Math.min(retained, RETAINED_PAGES);
    for (const { first, pages: count } of memory.discards.splice(0)) {
      assert(pages.subarray(first, first + count).every((state) => state === RETAINED));
      pages.fill(UNTOUCHED, first, first + count);
      retained -= count;
    }
    assertEquals(retained, expected);
  };
  for (let step = 0; step < 3000; step++) {
    const block = next() < 0.55 ? reserve(1 + Math.floor(next() ** 4 * 600)) : undefined;
    if (block) {
      assert(!pagesOf(block).includes(USED) && block.at + block.bytes <= memory.pages * PAGE_BYTES);
      retained -= pagesOf(block).filter((state) => state === RETAINED).length;
      pagesOf(block).fill(USED);
      live.push(block);
    } else if (live.length > 0) releaseOne();
  }
  while (live.length > 0) releaseOne();
  // Everything has merged into one extent again.
  assertEquals([retained, allocator.usedBytes, reserve(memory.pages).at], [RETAINED_PAGES, 0, 0]);
});

Deno.test("the smallest hole that fits is used, and a full memory refuses", () => {
  const { allocator, reserve } = createAllocator(512);
  const [large, , small, , exact] = [70, 1, 31, 1, 33, 1].map(reserve);
  for (const block of [large, small, exact]) allocator.release(block);
  assertEquals([32, 32, 31].map((pages) => reserve(pages).at), [exact.at, large.at, small.at]);
  assertEquals(reserve(400), undefined);
});

Deno.test("a quarantined block is neither reused nor discarded, but later ones are reused", () => {
  const { memory, allocator, reserve } = createAllocator();
  const suspect = reserve(2 * RETAINED_PAGES);
  allocator.quarantineReservedBlocks();
  allocator.release(suspect);
  const later = reserve(10);
  allocator.release(later);
  assertEquals([later.at, reserve(10).at, memory.discards], [suspect.bytes, suspect.bytes, []]);
});
