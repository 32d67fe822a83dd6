// zod tries `new Function` when it builds a schema, which the content security policy reports as a violation.
// It reads this global first, so the setting holds in whichever order the bundler loads the two.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });

export {};
