/** Every count is kept by the minute, the hour and the day, so that no period takes many rows to sum. */
export const countSteps = { minute: 60_000, hour: 3_600_000, day: 86_400_000 } as const;
