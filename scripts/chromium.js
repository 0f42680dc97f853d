// Headless Chromium, as it is installed on the host: for the console's tests and its picture.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** @param {string[]} names */
export function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export const CHROMIUM = findOnPath('chromium', 'chromium-browser', 'google-chrome');
export const NO_CHROMIUM = 'Chromium is not installed: put chromium on the PATH';

/** It reaches for nothing by itself. */
export async function launchChromium() {
  if (!CHROMIUM) throw new Error(NO_CHROMIUM);
  const { chromium } = await import('playwright-core');
  const switchedOff = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
  const args = ['--no-first-run', ...switchedOff.map((each) => `--disable-${each}`)];
  return chromium.launch({ executablePath: CHROMIUM, args });
}
