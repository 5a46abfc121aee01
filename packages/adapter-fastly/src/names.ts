/** The names that a service opens its resources by. Those of the rules' stores are in `STORE_LAYOUT`. */
export const NAMES = {
  /** A Secret Store, a Config Store, or both. */
  secretStore: 'vce_shared_secret',
  packageStore: 'edgeward_packages',
  logEndpoint: 'security_logs',
  rateCounter: 'edgeward',
  penaltyBox: 'edgeward_hourly',
} as const;
