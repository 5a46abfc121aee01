export { LogError, type LogFormat, type SkipReason } from './logs/entry.ts';
export { replay } from './replay.ts';
export type {
  ChangeGroup,
  Comparison,
  EdgeTraffic,
  Ending,
  FactSource,
  LogSource,
  MissingField,
  NamedLog,
  ReplayOptions,
  ReplayReport,
  RuleTraffic,
  Sample,
} from './types.ts';
