import type { FactValue } from '@edgeward/interpreter';
import iso3166 from 'iso-3166-1';
import type { AnonymousIPResponse, AsnResponse, CityResponse, ConnectionTypeResponse } from 'mmdb-lib';

/** MaxMind's and DB-IP's nested records, and the flat ones of IPinfo and ip-location-db. */
export type GeoRecord = Partial<CityResponse & AsnResponse & AnonymousIPResponse & ConnectionTypeResponse> & {
  country_code?: string;
  continent_code?: string;
  postcode?: string;
  postal_code?: string;
  region_code?: string;
  latitude?: number | string;
  longitude?: number | string;
  timezone?: string;
  asn?: number | string;
};

export interface GeoField {
  /** The kind of database to ask for when no file has this field. */
  kind: string;
  /** Database types known to carry it, even if a sample of their records does not. */
  types: RegExp;
  read(record: GeoRecord): FactValue;
}

const COUNTRY = { kind: 'Country or City', types: /country|city|enterprise/i };
const CITY = { kind: 'City', types: /city|enterprise/i };
const ANONYMOUS = { kind: 'Anonymous IP', types: /anonymous/i };

const CONNECTION_SPEEDS: Record<string, string> = {
  'Cable/DSL': 'broadband',
  Cellular: 'mobile',
  Dialup: 'dialup',
  Satellite: 'satellite',
};
const CONNECTION_TYPES: Record<string, string> = {
  ...CONNECTION_SPEEDS,
  'Cable/DSL': 'wired',
  Corporate: 'wired',
};

function twoLetters(value: unknown): string | undefined {
  return typeof value === 'string' && value.length === 2 ? value : undefined;
}

function country(record: GeoRecord): string | undefined {
  const located = record.country?.iso_code ?? record.country_code ?? twoLetters(record.country);
  return located ?? record.registered_country?.iso_code;
}

function asn(record: GeoRecord): number | undefined {
  const number = record.autonomous_system_number ?? record.traits?.autonomous_system_number ?? record.asn;
  return typeof number === 'string' ? Number(number.replace(/^AS/i, '')) : number;
}

function connection(record: GeoRecord): string {
  return record.connection_type ?? record.traits?.connection_type ?? '';
}

function proxyType(record: GeoRecord): string | undefined {
  const flags = { ...record.traits, ...record };
  if (flags.is_public_proxy) return 'public';
  if (flags.is_anonymous_vpn || flags.is_tor_exit_node || flags.is_residential_proxy) return 'anonymous';
  if (flags.is_hosting_provider) return 'hosting';
  return flags.is_anonymous ? 'anonymous' : undefined;
}

function proxyDescription(record: GeoRecord): string | undefined {
  const flags = { ...record.traits, ...record };
  if (flags.is_tor_exit_node) return 'tor-exit';
  if (flags.is_anonymous_vpn) return 'vpn';
  return flags.is_hosting_provider ? 'cloud' : undefined;
}

/** Asking `Intl` is slow, and an offset changes only on a quarter hour. */
const offsets = new Map<string, { quarter: number; hours: number | undefined }>();

function hoursFromUtc(timeZone: string): number | undefined {
  try {
    const text = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }).format();
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(text) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) + Number(minutes) / 60);
  } catch {
    return undefined;
  }
}

function utcOffset(record: GeoRecord): number | undefined {
  const zone = record.location?.time_zone ?? record.timezone;
  if (!zone) return undefined;
  const quarter = Math.floor(Date.now() / 900_000);
  if (offsets.get(zone)?.quarter !== quarter) offsets.set(zone, { quarter, hours: hoursFromUtc(zone) });
  return offsets.get(zone)?.hours;
}

const field = (source: Omit<GeoField, 'read'>, read: GeoField['read']): GeoField => ({ ...source, read });
const CONNECTION = { kind: 'Connection Type', types: /connection-type|enterprise/i };

export const GEO_FIELDS: ReadonlyMap<string, GeoField> = new Map(
  Object.entries({
    country: field(COUNTRY, country),
    countryCode3: field(COUNTRY, (record) => iso3166.whereAlpha2(country(record) ?? '')?.alpha3),
    continent: field(
      { ...COUNTRY, types: /^(geo|dbip).*(country|city|enterprise)/i },
      (record) => record.continent?.code ?? record.continent_code ?? twoLetters(record.continent),
    ),
    city: field(CITY, ({ city }) => (typeof city === 'string' ? city : city?.names?.en)),
    region: field(CITY, (record) => record.subdivisions?.[0]?.iso_code ?? record.region_code),
    postalCode: field(CITY, (record) => record.postal?.code ?? record.postal_code ?? record.postcode),
    latitude: field(CITY, (record) => record.location?.latitude ?? record.latitude),
    longitude: field(CITY, (record) => record.location?.longitude ?? record.longitude),
    metroCode: field(CITY, (record) => record.location?.metro_code),
    utcOffset: field(CITY, utcOffset),
    asn: field({ kind: 'ASN', types: /asn|isp|enterprise/i }, asn),
    connSpeed: field(CONNECTION, (record) => CONNECTION_SPEEDS[connection(record)]),
    connType: field(CONNECTION, (record) => CONNECTION_TYPES[connection(record)]),
    proxyType: field(ANONYMOUS, proxyType),
    proxyDescription: field(ANONYMOUS, proxyDescription),
    isHostingProvider: field(
      ANONYMOUS,
      (record) => record.is_hosting_provider ?? record.traits?.is_hosting_provider,
    ),
  }),
);
