// Loaded into each server, to tell the benchmark what its process has used.
import { readFileSync } from 'node:fs';

function peakBytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  // On Linux, maxRSS starts at the parent's size.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]) * 1024;
}

process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send({ cpuSeconds: (user + system) / 1e6, peakBytes: peakBytes() });
});
process.on('disconnect', () => process.exit());
