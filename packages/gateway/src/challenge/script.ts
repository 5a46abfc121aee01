export const SOLUTION_HEADER = 'edgeward-challenge';

/**
 * What the visitor's browser runs. It is kept as text so that no bundler rewrites it, and it has its
 * own SHA-256, for one block only, because pages on plain http have no `crypto.subtle`.
 */
export const SCRIPT = `
(() => {
  const main = document.querySelector('main');
  const puzzle = main.dataset.puzzle;
  const [, bits, , seal] = puzzle.split('.');
  const retry = document.querySelector('button');
  const say = (text) => { document.getElementById('status').textContent = text; };
  const stop = (text) => { main.className = 'stopped'; retry.hidden = false; say(text); };

  const primes = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  const fraction = (root) => ((root % 1) * 2 ** 32) | 0;
  const K = Int32Array.from(primes, (prime) => fraction(Math.cbrt(prime)));
  const H = Int32Array.from(primes.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));
  const w = new Int32Array(64);
  const turn = (word, by) => (word >>> by) | (word << (32 - by));

  function firstWord(text) {
    w.fill(0, 0, 16);
    for (let i = 0; i <= text.length; i++) {
      w[i >> 2] |= (i < text.length ? text.charCodeAt(i) : 0x80) << (24 - 8 * (i & 3));
    }
    w[15] = text.length * 8;
    let a = H[0], b = H[1], c = H[2], d = H[3], e = H[4], f = H[5], g = H[6], h = H[7];
    for (let i = 0; i < 64; i++) {
      if (i >= 16) {
        const x = w[i - 15], y = w[i - 2];
        w[i] = w[i - 16] + (turn(x, 7) ^ turn(x, 18) ^ (x >>> 3))
          + w[i - 7] + (turn(y, 17) ^ turn(y, 19) ^ (y >>> 10));
      }
      const t1 = (h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g)) + K[i] + w[i]) | 0;
      const t2 = ((turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))) | 0;
      h = g; g = f; f = e; e = (d + t1) | 0; d = c; c = b; b = a; a = (t1 + t2) | 0;
    }
    return (a + H[0]) | 0;
  }

  function work(from) {
    const until = from + 32768;
    for (let counter = from; counter < until; counter++) {
      if (Math.clz32(firstWord(seal + counter)) >= bits) return submit(counter);
    }
    setTimeout(work, 0, until);
  }

  async function submit(counter) {
    const headers = { '${SOLUTION_HEADER}': puzzle + '.' + counter };
    const url = location.origin + location.pathname + location.search;
    const response = await fetch(url, { headers, cache: 'no-store', redirect: 'manual' }).catch(() => {});
    if (!response) return stop('The site could not be reached. Check your connection.');
    if (response.status !== 204) return stop('The check did not go through.');
    say('Done. Opening the page.');
    location.reload();
  }

  // Coming straight back here means that the pass is not being kept, and reloading would never end.
  function isLooping() {
    try {
      const recent = JSON.parse(sessionStorage.edgewardTries || '[]').filter((at) => Date.now() - at < 60000);
      sessionStorage.edgewardTries = JSON.stringify([...recent, Date.now()]);
      return recent.length >= 3;
    } catch {
      // Browsers refuse storage together with cookies.
      return true;
    }
  }

  retry.onclick = () => {
    try { sessionStorage.removeItem('edgewardTries'); } catch {}
    location.reload();
  };
  if (!navigator.cookieEnabled || isLooping()) {
    return stop('This check needs cookies. Allow them for this site, then try again.');
  }
  main.className = 'working';
  say('This takes a moment, and the page will then open by itself.');
  setTimeout(work, 0, 0);
})();
`;
