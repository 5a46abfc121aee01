import type { Puzzle } from './challenger.ts';
import { SCRIPT } from './script.ts';

const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --text: #1b2130; --soft: #535c6e;
  --line: #dde1e8; --accent: #2857d6; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12151c; --card: #1b202b; --text: #edf0f6; --soft: #a9b2c4; --line: #313848; --accent: #8fb0ff; }
}
body { margin: 0; min-height: 100vh; display: grid; place-items: center; background: var(--page);
  color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
main { box-sizing: border-box; width: min(28rem, 100vw - 2rem); padding: 2.5rem 2rem; text-align: center;
  background: var(--card); border: 1px solid var(--line); border-radius: 12px; }
h1 { margin: 0 0 .5rem; font-size: 1.35rem; }
p { margin: 0; color: var(--soft); }
.working::before { content: ""; display: block; width: 2rem; height: 2rem; margin: 0 auto 1.25rem;
  border: 3px solid var(--line); border-top-color: var(--accent); border-radius: 50%;
  animation: spin 1s linear infinite; }
button { margin-top: 1.25rem; padding: .55rem 1.25rem; font: inherit; color: var(--card);
  background: var(--accent); border: 0; border-radius: 8px; cursor: pointer; }
button:focus-visible { outline: 2px solid var(--text); outline-offset: 2px; }
@keyframes spin { to { transform: rotate(1turn); } }
@media (prefers-reduced-motion: reduce) { .working::before { animation: none; } }
`;

/** Nothing from the request appears in the page: a puzzle is digits, hex and dots. */
export function challengePage({ text, salt }: Puzzle): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>Checking your browser</title>
<style nonce="${salt}">${STYLE}</style>
</head>
<body>
<main data-puzzle="${text}">
<h1>Checking your browser</h1>
<p id="status" role="status"></p>
<noscript><p>This check needs JavaScript. Turn it on for this site, then reload the page.</p></noscript>
<button type="button" hidden>Try again</button>
</main>
<script nonce="${salt}">${SCRIPT}</script>
</body>
</html>
`;
}

export function contentSecurityPolicy({ salt }: Puzzle): string {
  return (
    `default-src 'none'; script-src 'nonce-${salt}'; style-src 'nonce-${salt}'; ` +
    "connect-src 'self'; img-src data:; base-uri 'none'"
  );
}
