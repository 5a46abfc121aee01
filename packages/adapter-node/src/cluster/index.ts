export { type ClusterOptions, serveCluster } from './primary.ts';
export { isWorker, runWorker } from './worker.ts';
