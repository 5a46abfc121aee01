// Loaded ahead of each server under test, so that all report their CPU time in the same way.
import cluster from 'node:cluster';

if (cluster.isPrimary) {
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send(user + system);
  });
  process.channel.unref();
}
