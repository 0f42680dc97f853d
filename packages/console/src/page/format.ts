const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  maximumSignificantDigits: 3,
});

export const UNKNOWN = '–';

export function formatCount(count: number): string {
  return WHOLE.format(count);
}

export function formatRate(perSecond: number | null | undefined): string {
  if (perSecond === null || perSecond === undefined) return UNKNOWN;
  return `${(perSecond < 1000 ? SHORT : perSecond < 100_000 ? WHOLE : COMPACT).format(perSecond)}/s`;
}

export function formatSeconds(seconds: number | null | undefined): string {
  if (seconds === null || seconds === undefined) return UNKNOWN;
  if (seconds > 0 && seconds < 1) return `${WHOLE.format(Math.max(1, seconds * 1000))} ms`;
  if (seconds < 120) return `${SHORT.format(seconds)} s`;
  if (seconds < 7200) return `${SHORT.format(seconds / 60)} min`;
  return seconds < 172_800
    ? `${SHORT.format(seconds / 3600)} h`
    : `${SHORT.format(seconds / 86_400)} d`;
}

export function formatBytes(sizeBytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, sizeBytes)) / 3));
  return `${SHORT.format(sizeBytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** `2026-03-01 14:05:09`, in the browser's time zone. */
export function formatTime(unixMs: number): string {
  return new Date(unixMs).toLocaleString('sv-SE');
}

/** `Running`, of `RUNNING`. */
export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
}
