import { describeScope } from '@andon/schemas/killswitch';
import { OctagonPause, WifiOff } from 'lucide-react';
import { Link } from 'react-router';
import { useKillSwitch } from './use-killswitch.js';
import './killswitch.css';

export function KillSwitchBanner() {
  const { data, error } = useKillSwitch();
  const switches = data?.switches ?? [];
  return (
    <div className="banners">
      {switches.length > 0 && (
        <div className="banner engaged" role="alert">
          <OctagonPause />
          <p className="grow">
            <strong>Kill-switch engaged</strong> for{' '}
            {switches.map(({ scope }) => describeScope(scope)).join('; ')}. Enforcing policies there only
            record what they would do.
          </p>
          <Link to="/kill-switch">Details</Link>
        </div>
      )}
      {/* With no banner at all, a page that has lost the server would look like one where all is well. */}
      {error && (
        <div className="banner tone-warn" role="status">
          <WifiOff />
          <p>Andon is not answering, so the kill-switch’s state is unknown. Trying again.</p>
        </div>
      )}
    </div>
  );
}
