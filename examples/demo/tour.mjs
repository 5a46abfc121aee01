/** What the demo prints. Its tests read these commands and statuses, and check each one. */
export function describeTour({ edge, origin, rules }) {
  return `
  Edge    ${edge}
  Origin  ${origin}

Try these in another terminal.

An ordinary request is signed and forwarded: 200
  curl -si ${edge}/hello

A probe for secrets is blocked at the edge: 403
  curl -si ${edge}/.env

An old address is redirected: 301
  curl -si ${edge}/old

Signing in is limited to three tries a minute: 200 200 200 429
  curl -si '${edge}/login?try=[1-4]'

The origin refuses a request that skipped the edge: 403
  curl -si ${origin}/hello

It refuses a leaked signature on an altered request: 403
  curl -s ${edge}/leak | curl -si -H @- ${origin}/admin

It refuses the very same request, replayed: 403
  curl -s ${edge}/leak | curl -si -H @- ${origin}/leak

To see and change the rules in the editor, run this in the project's folder. Saving reloads the edge.
  node bin/edgeward.js edit ${rules}

The origin's reasons for refusing appear below. Press Ctrl-C to stop.
`;
}
