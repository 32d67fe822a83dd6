import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { sha256 } from '@andon/audit-chain';

/** Public keys and signatures are base64. A public key is its DER SubjectPublicKeyInfo. */
export interface SigningKey {
  publicKey: string;
  sign(message: string): string;
}

const fromBase64 = (text: string) => Buffer.from(text, 'base64');
/** What is left of PEM without its markers and line ends, however JSON or a variable has mangled those. */
const bodyOf = (pem: string) => pem.replace(/-----[A-Z ]+-----|\\[rn]|[\s"']/g, '');
const publicText = (key: KeyObject) => key.export({ type: 'spki', format: 'der' }).toString('base64');
const publicObject = (text: string) =>
  createPublicKey({ key: fromBase64(text), type: 'spki', format: 'der' });

export const keyIdOf = (publicKey: string): string => sha256(fromBase64(publicKey));

export const pemOf = (publicKey: string): string =>
  `-----BEGIN PUBLIC KEY-----\n${publicKey}\n-----END PUBLIC KEY-----\n`;

function ed25519(what: string, read: () => KeyObject): KeyObject {
  let key: KeyObject;
  try {
    key = read();
  } catch {
    throw new Error(`it does not hold ${what}`);
  }
  if (key.asymmetricKeyType === 'ed25519') return key;
  throw new Error(`it holds a key of type ${key.asymmetricKeyType}, not Ed25519`);
}

/** Takes PEM, however a variable has mangled its line ends, or only the line between its markers. */
export function signingKeyFrom(text: string): SigningKey {
  const key = ed25519('an unencrypted private key in PEM form', () =>
    createPrivateKey({
      key: fromBase64(bodyOf(text)),
      type: 'pkcs8',
      format: 'der',
    }),
  );
  return {
    publicKey: publicText(createPublicKey(key)),
    sign: (message) => sign(null, Buffer.from(message), key).toString('base64'),
  };
}

/** Every public key in some PEM text, of which there must be one at least. */
export function publicKeysIn(pem: string): string[] {
  const blocks = [...pem.matchAll(/-----BEGIN PUBLIC KEY-----([^-]*)-----END PUBLIC KEY-----/g)];
  if (blocks.length === 0) {
    throw new Error(
      pem.includes('PRIVATE KEY')
        ? 'it holds a private key, which belongs to the control service alone'
        : 'it holds no "BEGIN PUBLIC KEY" block',
    );
  }
  return blocks.map(([, body = '']) =>
    publicText(ed25519('a readable key', () => publicObject(bodyOf(body)))),
  );
}

export function isSignedBy(publicKey: string, message: string | Buffer, signature: Buffer): boolean {
  try {
    const key = ed25519('a key', () => publicObject(publicKey));
    return verify(null, Buffer.from(message), key, signature);
  } catch {
    return false;
  }
}
