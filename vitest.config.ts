import { defineConfig } from "vitest/config";

// `--mode ad` selects the tests against Samba's Active Directory, which need root.
export default defineConfig(({ mode }) => ({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    include: [mode === "ad" ? "**/*.ad.test.ts" : "**/*.test.ts"],
    exclude: [
      "**/node_modules/**",
      "{.cache,.git,.next,data,data-demo,dist}/**",
      ...(mode === "ad" ? [] : ["**/*.ad.test.ts"]),
    ],
    globalSetup: "e2e/servers/postgres.ts",
    // Only there to end a hang: a test may have to fetch or start a real server on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // A domain controller listens on fixed ports.
    fileParallelism: mode !== "ad",
  },
}));
