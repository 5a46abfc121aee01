import type { Program } from '@edgeward/interpreter';
import type { Platform } from './platform.ts';
import type { Warning } from './types.ts';

const MAX_NAMED_NODES = 5;

/** What the rules ask for and this host cannot give. */
export function checkHost<Body>({ needs }: Program, platform: Platform<Body>): Warning[] {
  const warnings: Warning[] = [];
  for (const [name, nodeIds] of needs.facts) {
    if (name === 'pop') continue;
    const remedy = platform.facts ? platform.facts.missing(name) : 'Give the platform a source of facts.';
    if (remedy === undefined) continue;
    warnings.push({
      code: 'missing-fact',
      message: `This host cannot supply "${name}", so ${nameNodes(nodeIds)} will read it as missing. ${remedy}`,
      nodeIds,
    });
  }
  if (needs.packageCache && !platform.packages) {
    warnings.push({
      code: 'no-package-store',
      message:
        'The rules use the package cache, but this host has no package store, so the origin sends ' +
        'every package. Give it one (--package-store on Node).',
    });
  }
  return warnings;
}

function nameNodes(ids: readonly string[]): string {
  const named = ids.slice(0, MAX_NAMED_NODES).map((id: string): string => JSON.stringify(id));
  const rest = ids.length - named.length;
  return `${ids.length === 1 ? 'node' : 'nodes'} ${named.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
}
