import { setFlagsFromString } from "node:v8";

/** With memory to spare, V8 lets garbage reach three times the live data. A large sync would seem to need a gigabyte. */
export const keepHeapTight = (): void => setFlagsFromString("--heap-growing-percent=50");
