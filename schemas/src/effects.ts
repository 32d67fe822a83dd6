/** What came of a policy that was due to act. `requested` came after the response had left, and stopped nothing. */
export const effects = ['applied', 'requested', 'shadow', 'dry_run'] as const;
export type Effect = (typeof effects)[number];
