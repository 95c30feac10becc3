import { defineConfig } from "@playwright/test";

// test/run starts the editor that these tests drive.
export default defineConfig({
  testDir: "test",
  workers: 1, // the tests share the editor's PATH
  forbidOnly: true,
  retries: 2, // the editor's own panels have races; a test that needs a retry is listed as flaky
  reporter: "list",
  timeout: 300_000,
  expect: { timeout: 90_000 },
  use: {
    baseURL: "http://127.0.0.1:8123",
    viewport: { width: 1400, height: 700 },
    actionTimeout: 90_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: "/usr/bin/chromium" },
  },
});
