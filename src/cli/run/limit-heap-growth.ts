import { setFlagsFromString } from "node:v8";

/**
 * By default V8 lets the heap grow to four times its live size, and Node 24 lets short-lived objects take 128 MB more.
 * A job mostly waits for its model, so it can afford to collect more often. Only the command may change these flags,
 * since they apply to the whole process.
 */
export function limitHeapGrowth(): void {
  setFlagsFromString("--heap-growing-percent=25");
  setFlagsFromString("--semi-space-growth-factor=1");
}
