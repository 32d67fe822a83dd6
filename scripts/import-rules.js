/** The architecture's import rules. `file` is relative to the repository's root. */
import { posix } from 'node:path';

const workspaceOf = (path) => /^((?:libs|services)\/[^/]+|schemas|infra|test)\//.exec(path)?.[1];

const importPattern =
  /(?:^\s*(?:import|export)\b[^'";]*?\bfrom|^\s*import|\b(?:import|require)\s*\()\s*['"]([^'"]+)['"]/gm;
const engineImports = /^(\.|@andon\/schemas\/|re2js$|fastest-levenshtein$)/;
const impureGlobals =
  /\b(?:fetch\(|process\.|console\.|Date\.now\(|new Date\(\)|Math\.random\(|setTimeout\(|performance\.)/;

export function violations(file, source, services) {
  const workspace = workspaceOf(file);
  const isTest = /\.test\.tsx?$/.test(file) || workspace === 'test';
  const isEngine = workspace === 'libs/engine' && !isTest;
  const found = [];
  for (const [, specifier] of source.matchAll(importPattern)) {
    const service = /^@andon\/([^/]+)/.exec(specifier)?.[1];
    const target = specifier.startsWith('.') && workspaceOf(posix.join(posix.dirname(file), specifier));
    if (target && target !== workspace) found.push(`reaches into ${target} by path: ${specifier}`);
    if (services.includes(service) && !['libs/cli', 'test', `services/${service}`].includes(workspace)) {
      found.push(`imports the ${service} service`);
    }
    // Benchmarks and checkers under test/ use kafkajs as an independent peer.
    if (/^kafkajs($|\/)/.test(specifier) && !['libs/stream', 'test'].includes(workspace)) {
      found.push('imports kafkajs, which only libs/stream may');
    }
    if (isEngine && !engineImports.test(specifier)) found.push(`imports ${specifier} into the pure engine`);
  }
  const impure = isEngine && impureGlobals.exec(source);
  if (impure) found.push(`uses ${impure[0]} in the pure engine`);
  return found;
}
