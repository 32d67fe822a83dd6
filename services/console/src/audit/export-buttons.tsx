import { Download, FileArchive } from 'lucide-react';
import { useState } from 'react';
import { type Query, withQuery } from '../api/request.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { TextBlock } from '../ui/text-block.js';
import { useSigningKeys } from './use-audit.js';

/** A plain link, so that the browser streams a long log to disk and reports a download that is cut short. */
function ExportLink({ query, primary, children }: { query: Query; primary?: boolean; children: string }) {
  return (
    <a className={primary ? 'button primary' : 'button'} href={withQuery('/v1/audit/export', query)} download>
      <Download />
      {children}
    </a>
  );
}

function BundleDialog({ period, onClose }: { period: Query; onClose(): void }) {
  return (
    <Dialog title="Evidence bundle" wide onClose={onClose}>
      <p>
        One signed archive of {period.from || period.to ? 'the chosen dates' : 'the whole log'}: the entries,
        the policies in force, kill-switch intervals, review decisions and a summary. An auditor can check it
        with no server.
      </p>
      <Loaded query={useSigningKeys()}>
        {(keys) => {
          const key = keys.find(({ current }) => current);
          if (!key) {
            return (
              <Notice tone="warn" title="The control service has no signing key">
                Set <code>ANDON_AUDIT_KEY_FILE</code> on it.
              </Notice>
            );
          }
          return (
            <>
              <TextBlock label="Public key, to hand over separately as andon.pem" mono copyable>
                {key.public_key}
              </TextBlock>
              <TextBlock label="To verify" mono copyable>
                andon audit verify FILE.zip --public-key andon.pem
              </TextBlock>
              <div className="row end">
                <ExportLink query={{ format: 'bundle', ...period }} primary>
                  Download the bundle
                </ExportLink>
              </div>
            </>
          );
        }}
      </Loaded>
    </Dialog>
  );
}

export function ExportButtons({ period }: { period: Query }) {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <>
      <ExportLink query={{ format: 'csv', ...period }}>Export CSV</ExportLink>
      <Button icon={FileArchive} onPress={() => setIsOpen(true)}>
        Evidence bundle…
      </Button>
      {isOpen && <BundleDialog period={period} onClose={() => setIsOpen(false)} />}
    </>
  );
}
