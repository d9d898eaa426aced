// Preloaded into a measured command, which has no other way to tell its parent how much memory it used.
process.on("exit", () => console.error(`peak-memory-kb ${process.resourceUsage().maxRSS}`));
