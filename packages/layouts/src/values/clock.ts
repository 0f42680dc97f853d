export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** Guardian counts microseconds from noon on 1 January 4713 BC. This is the start of 1970. */
export const JULIAN_1970_US = 210_866_760_000_000_000n;
