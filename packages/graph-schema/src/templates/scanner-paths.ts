import type { Condition } from '../types.ts';
import {
  backend,
  block,
  blocked,
  FORWARDED,
  matches,
  rule,
  start,
  type Template,
  test,
  wire,
} from './parts.ts';

/** Each name must fill a segment, or be followed by a suffix such as `.local`, `_old` or `~`. */
export const HIDDEN_FILES: Condition = matches(
  'path',
  String.raw`/\.(?:env|envrc|git|svn|hg|aws|ssh|kube|docker|npmrc|netrc|htaccess|htpasswd|ds_store)(?:[^a-z]|$)`,
);

export const scannerPaths: Template = {
  name: 'scanner-paths',
  title: 'Scanner paths',
  description: 'Answers 404 to requests for secrets, backups and debug pages that should never be public.',
  graph: {
    ...wire({
      request: start('probe'),
      probe: {
        ...rule(
          'Scanner probe',
          'OR',
          HIDDEN_FILES,
          matches('path', String.raw`/(?:wp-config\.php|web\.config|id_(?:rsa|ecdsa|ed25519)(?:[/;]|$))`),
          matches('path', String.raw`\.(?:bak|orig|swp|tfstate|sqlite3?|sql(?:\.gz|\.zip)?)/?(?:;|$)`),
          matches(
            'path',
            String.raw`^/(?:phpmyadmin|phpinfo\.php|server-status|actuator/(?:env|heapdump))(?:[/;]|$)`,
          ),
          matches('path', '/(?:vendor/phpunit|web-inf)/'),
        ),
        to: { match: 'not-found', noMatch: 'origin' },
      },
      'not-found': block(404, 'Not found'),
      origin: backend('origin'),
    }),
    tests: [
      test('an environment file', '/.env', blocked(404)),
      test('one with a suffix, in a folder', '/app/.env.production', blocked(404)),
      test('one in disguise', '/static/../%2eENV', blocked(404)),
      test('a repository', '/.git/config', blocked(404)),
      test('a saved configuration', '/wp-config.php.save', blocked(404)),
      test('a database dump', '/backup/site.sql.gz', blocked(404)),
      test('a debug page', '/actuator/heapdump', blocked(404)),
      test('a test runner', '/lib/vendor/phpunit/phpunit/src/Util/PHP/eval-stdin.php', blocked(404)),
      test('a script named for its environment', '/js/app.environment.js', FORWARDED),
      test('a well-known file', '/.well-known/security.txt', FORWARDED),
      test('a clone URL', '/code/site.git/info/refs', FORWARDED),
      test('an article on SQL', '/blog/schema.sql-explained', FORWARDED),
      test('a health check', '/actuator/health', FORWARDED),
      test('a search for one of the names', '/search?q=/.env', FORWARDED),
    ],
  },
};
