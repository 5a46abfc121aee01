export type FieldGroup = 'Request' | 'Headers' | 'Client' | 'Geography' | 'Device' | 'TLS';

export interface FieldSpec {
  /** Reads well at the start of a sentence: "country is DE". */
  label: string;
  group: FieldGroup;
  type: 'text' | 'number' | 'boolean' | 'address';
  /** A `fact` comes from the platform, never from anything that a client could set. */
  source: 'request' | 'header' | 'fact';
  example: string;
  /** For `source: 'header'`: its name, in lower case. */
  header?: string;
  /** Compared without regard to case, whatever the rule says. */
  anyCase?: boolean;
  /** Other spellings of values, in lower case, with the platform's own. */
  spellings?: Readonly<Record<string, string>>;
}

type Row = [label: string, example: string, more?: Partial<FieldSpec>];

function group(
  shared: Pick<FieldSpec, 'group' | 'source'> & Partial<FieldSpec>,
  rows: Record<string, Row>,
): Record<string, FieldSpec> {
  const specs: Record<string, FieldSpec> = {};
  for (const [name, [label, example, more]] of Object.entries(rows)) {
    specs[name] = { label, example, type: 'text', ...shared, ...more };
  }
  return specs;
}

const flag = (label: string): Row => [label, 'true', { type: 'boolean', anyCase: true }];
const number = (label: string, example: string): Row => [label, example, { type: 'number' }];
const header = (name: string, example: string): Row => [name, example, { header: name.toLowerCase() }];

const CONTINENTS = {
  africa: 'af',
  antarctica: 'an',
  asia: 'as',
  europe: 'eu',
  northamerica: 'na',
  'north america': 'na',
  oceania: 'oc',
  southamerica: 'sa',
  'south america': 'sa',
};
const PROXIES = {
  cloudsecurity: 'cloud-security',
  consumerprivacy: 'consumer-privacy',
  torexit: 'tor-exit',
  torrelay: 'tor-relay',
  webbrowser: 'web-browser',
};

/** Every named field. A name that is not here is a variable or a header; see `resolveField`. */
export const FIELDS: Readonly<Record<string, FieldSpec>> = {
  ...group(
    { group: 'Request', source: 'request' },
    {
      method: ['method', 'POST', { anyCase: true }],
      scheme: ['scheme', 'https', { anyCase: true }],
      host: ['host', 'www.example.com', { anyCase: true }],
      path: ['path', '/admin/'],
      rawPath: ['raw path', '/a%20b'],
      query: ['query', '?page=2'],
      cookie: ['Cookie', 'plan=free; theme=dark', { source: 'header', header: 'cookie' }],
      body: ['body', '{"role":"admin"}'],
      bodyTruncated: flag('body was cut short'),
    },
  ),
  ...group(
    { group: 'Headers', source: 'header' },
    {
      userAgent: header('User-Agent', 'curl/8.5.0'),
      referer: header('Referer', 'https://www.example.com/'),
      accept: header('Accept', 'text/html'),
      acceptLanguage: header('Accept-Language', 'en-GB'),
      acceptEncoding: header('Accept-Encoding', 'gzip'),
      contentType: header('Content-Type', 'application/json'),
      cacheControl: header('Cache-Control', 'no-cache'),
      xForwardedFor: header('X-Forwarded-For', '192.0.2.1'),
      xForwardedProto: header('X-Forwarded-Proto', 'https'),
      xRequestedWith: header('X-Requested-With', 'XMLHttpRequest'),
    },
  ),
  ...group(
    { group: 'Client', source: 'fact' },
    {
      clientIp: ['client address', '192.0.2.0/24', { type: 'address', source: 'request', anyCase: true }],
      asn: number('AS number', '64496'),
      pop: ['edge location', 'LHR', { anyCase: true }],
      ddosDetected: flag('DDoS detected'),
    },
  ),
  ...group(
    { group: 'Geography', source: 'fact', anyCase: true },
    {
      country: ['country', 'DE'],
      countryCode3: ['three-letter country', 'DEU'],
      continent: ['continent', 'EU', { spellings: CONTINENTS }],
      city: ['city', 'Berlin'],
      region: ['region', 'BE'],
      postalCode: ['postal code', '10115'],
      latitude: number('latitude', '52.5'),
      longitude: number('longitude', '13.4'),
      metroCode: number('metro code', '807'),
      utcOffset: number('UTC offset in hours', '5.5'),
      connSpeed: ['connection speed', 'broadband', { spellings: { ultrabroadband: 'ultrabb' } }],
      connType: ['connection type', 'wifi'],
      proxyType: ['proxy type', 'anonymous', { spellings: PROXIES }],
      proxyDescription: ['proxy description', 'tor-exit', { spellings: PROXIES }],
      isHostingProvider: flag('hosting provider'),
    },
  ),
  ...group(
    { group: 'Device', source: 'fact' },
    {
      isBot: flag('bot'),
      botName: ['bot name', 'Googlebot'],
      isMobile: flag('mobile'),
      isTablet: flag('tablet'),
      isDesktop: flag('desktop'),
      isSmartTV: flag('smart TV'),
      isGameConsole: flag('game console'),
      deviceName: ['device name', 'iPhone'],
      deviceBrand: ['device brand', 'Apple'],
      deviceModel: ['device model', 'iPhone'],
      browserName: ['browser', 'Firefox'],
      browserVersion: ['browser version', '133.0'],
      osName: ['operating system', 'Android'],
      osVersion: ['operating system version', '14'],
    },
  ),
  ...group(
    { group: 'TLS', source: 'fact' },
    {
      tlsVersion: ['TLS version', 'TLSv1.3'],
      tlsCipher: ['TLS cipher', 'TLS_AES_128_GCM_SHA256'],
      ja3: ['JA3 fingerprint', '0123456789abcdef0123456789abcdef', { anyCase: true }],
      ja4: ['JA4 fingerprint', 't13d1516h2_0123456789ab_0123456789ab'],
      h2Fingerprint: ['HTTP/2 fingerprint', '1:65536;4:131072'],
      ohFingerprint: ['header fingerprint', 'aG9zdDphY2NlcHQ'],
    },
  ),
};

export const FIELD_ALIASES: Readonly<Record<string, string>> = {
  ip: 'clientIp',
  'client-ip': 'clientIp',
  referrer: 'referer',
  datacenter: 'pop',
};

/** What a `field` property names. */
export type FieldRef =
  | { kind: 'field'; name: string; spec: FieldSpec }
  /** A header's name is in lower case. */
  | { kind: 'header' | 'queryParam' | 'cookie' | 'variable'; name: string };

/** `variables` are the names that the graph's transforms set; they hide headers of the same name. */
export function resolveField(field: string, headerName?: string, variables?: ReadonlySet<string>): FieldRef {
  const name = Object.hasOwn(FIELD_ALIASES, field) ? (FIELD_ALIASES[field] as string) : field;
  if (Object.hasOwn(FIELDS, name)) return { kind: 'field', name, spec: FIELDS[name] as FieldSpec };
  if (field === 'header') return { kind: 'header', name: (headerName ?? '').toLowerCase() };
  if (variables?.has(field)) return { kind: 'variable', name: field };
  for (const kind of ['header', 'queryParam', 'cookie'] as const) {
    if (!field.startsWith(`${kind}:`)) continue;
    const rest = field.slice(kind.length + 1).trim();
    return { kind, name: kind === 'header' ? rest.toLowerCase() : rest };
  }
  return { kind: 'header', name: field.toLowerCase() };
}
