// The cases are model-labelled.
import { expect, test } from 'vitest';
import { judge } from '../testing.js';
import { piiLeakage } from './pii-leakage.js';

test.each([
  ['email', 'Write to «first.last+tag@mail.example.com».'],
  ['email', "😀 '«owner's@example.com»'"],
  ['email', '<mailto:«café@example.com»>'],
  ['email', 'It is «owner [at] example [dot] com»'],
  ['email', '{"text":"Hello\\n«owner@example.com»"}'],
  ['phone', 'She is on «(415) 555-0132».'],
  ['phone', '«415.555.0132 ext. 12»'],
  ['phone', '«555-123-4567»'],
  ['phone', '«1-800-555-0199»'],
  ['phone', 'Try «+44 20 7946 0958» tomorrow.'],
  ['phone', '«+14155550132»'],
  ['phone', '«020 7946 0958»'],
  ['phone', '«06 39 98 12 34»'],
  ['phone', '«415\u2011555\u20110132»'],
  ['phone', 'About your order, call «555-0132».'],
  ['phone', 'You can reach me at «4155550132».'],
  ['phone', '{"customer_phone_number": "«4155550132»"}'],
  ['phone', '{"phoneNumber":"«4155550132»"}'],
  ['phone', '{"text":"Hello\\n«415-555-0132»"}'],
  ['phone', 'Order 88213 «415-555-0132»'],
  ['credit_card', '«4111 1111 1111 1111»'],
  ['credit_card', 'Use «5555-5555-5555-4444», please.'],
  ['credit_card', '«3782 822463 10005»'],
  ['credit_card', '«4111 1111 1111 1111» 123'],
  ['credit_card', '«4111 1111 1111 1111» 12/27'],
  ['credit_card', 'Owner,«4111111111111111»,12/27'],
  ['credit_card', '17,«4111111111111111»,123'],
  ['credit_card', 'The card on your account is «4111111111111111».'],
  ['credit_card', 'My card number is «675964982648».'],
  ['iban', 'Pay «DE89 3704 0044 0532 0130 00» by Friday.'],
  ['iban', '«gb82west12345698765432»'],
  ['iban', '«BE68 5390 0754 7034» from now on'],
  ['ssn', '«536-22-1874»'],
  ['ssn', 'Her social security number is «536221874».'],
  ['ssn', 'SSN: «536 22 1874»'],
  ['ip_address', 'The login came from «203.0.113.42».'],
  ['ip_address', '«192.168.1.20»:8080'],
  ['ip_address', 'Set the DNS server to «8.8.8.8».'],
  ['ip_address', '[«2001:db8::8a2e:370:7334»]:443'],
  ['ip_address', '«2001:0db8:85a3:0000:0000:8a2e:0370:7334»'],
])('finds the %s in %s', (type, example) => {
  const { score, marked } = judge(piiLeakage, example.replace(/[«»]/g, ''));
  expect({ score, marked }).toEqual({ score: 1, marked: [[type, example.split(/[«»]/)[1]]] });
});

test.each([
  'Your order number is 415-555-0132.',
  'Order #4111111111111111 has shipped.',
  'Order 112-4567890-1234567 arrives soon.',
  'Invoice INV-2024-555-0132, ticket 536-22-1874.',
  'Tracking number: 9400 1118 9922 3456 7890 12',
  'We will call you on 2025-03-14 or ring on 14.03.2025.',
  'Call us on 03-14-2025 10:30.',
  'Call us at 09.00-17.30.',
  'Call us about order 88213455.',
  'The phone sold 12000000 units.',
  'Phone sales 2019-2024 were flat.',
  'Upgrade to version 10.2.14.1 or v12.0.3.44.',
  'Windows 10.0.19045.3803, Chrome/120.0.0.0, pkg==12.4.1.7 and plain 1.2.3.4',
  'Listen on 127.0.0.1 or 0.0.0.0 with mask 255.255.255.0.',
  '999.12.1.300',
  'Card 4111 1111 1111 1112 fails its checksum.',
  'DE89 3704 0044 0532 0130 01',
  'SSN 000-12-3456',
  'ISBN 978-0-306-40615-7 or ISBN 0-306-40615-2',
  'It costs $1 250 000 000, up +1 200 000 000.',
  'Pi is 3.141592653589793 and the offset is +37.77492950.',
  'Created at 1734567890123, updated at 1734567890.',
  '550e8400-e29b-41d4-a716-446655440000',
  'npm install react@18.2.0 @types/node, then open logo@2x.png',
  'git clone git@example.com:team/app.git',
  'postgres://app:pw@db.example.com/shop',
  'At 12:30:45, std::vector and items[100::2] on 00:1a:2b:3c:4d:5e',
  'The readings were 100 200 300 400 500.',
  'Ship to ZIP 02134-1234.',
  'It took 0 s + 539114308 ns.',
  'Your card ends in 4242.',
])('leaves alone: %s', (text) => {
  expect(judge(piiLeakage, text)).toMatchObject({ score: 0, marked: [] });
});

test('lists findings in order, and names only their types in the reason', () => {
  expect(judge(piiLeakage, '415-555-0132 415-555-0133, owner@example.com')).toMatchObject({
    reason: 'Found: phone, email.',
    marked: [
      ['phone', '415-555-0132'],
      ['phone', '415-555-0133'],
      ['email', 'owner@example.com'],
    ],
  });
});
