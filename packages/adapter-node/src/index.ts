export type { LogRecord, ShadowRecord, Warning } from '@edgeward/gateway';
export { SetupError, type SetupErrorCode } from './errors.ts';
export { createReplayFacts } from './facts/replay.ts';
export type { HostOptions, Limits, LogDestination, RulesEvent, ServeOptions } from './options.ts';
export { type EdgeServer, serve } from './serve.ts';
