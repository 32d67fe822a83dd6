import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { HttpError } from '../http/errors.js';

interface Cost {
  logN: number;
  r: number;
  p: number;
}

/** 32 MiB for each hash. */
const cost: Cost = { logN: 15, r: 8, p: 3 };
const maxBytes = 64 * 1024 * 1024;
/** Bounds the memory in use, and leaves half of Node's thread pool to inflating traces. */
const maxRunning = 2;
const maxWaiting = 32;
const storedForm = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

let running = 0;
const waiting: (() => void)[] = [];

async function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  if (running < maxRunning) running += 1;
  else if (waiting.length < maxWaiting) await new Promise<void>((resolve) => waiting.push(resolve));
  else throw new HttpError(429, 'overloaded', 'Too many people are signing in. Try again shortly.');
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running -= 1;
  }
}

// Normalised, because keyboards differ in how they compose the same accented letter.
const derive = (password: string, salt: Buffer, { logN, r, p }: Cost): Promise<Buffer> =>
  inTurn(
    () =>
      new Promise((resolve, reject) =>
        scrypt(
          password.normalize('NFKC'),
          salt,
          32,
          { N: 2 ** logN, r, p, maxmem: maxBytes },
          (error, key) => (error ? reject(error) : resolve(key)),
        ),
      ),
  );

const unpadded = (bytes: Buffer) => bytes.toString('base64').replace(/=+$/, '');

/** A PHC string. It names its own cost, so older hashes still verify once the cost is raised. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, cost);
  return `$scrypt$ln=${cost.logN},r=${cost.r},p=${cost.p}$${unpadded(salt)}$${unpadded(key)}`;
}

/** Takes as long with no hash as with one, so that timing does not tell who has an account. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, logN, r, p, salt, key] = storedForm.exec(hash ?? '') ?? [];
  if (!salt || !key) return derive(password, randomBytes(16), cost).then(() => false);
  const storedCost = { logN: Number(logN), r: Number(r), p: Number(p) };
  const derived = await derive(password, Buffer.from(salt, 'base64'), storedCost);
  return timingSafeEqual(derived, Buffer.from(key, 'base64'));
}
