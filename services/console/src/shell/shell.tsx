import { Outlet, ScrollRestoration } from 'react-router';
import { KillSwitchBanner } from '../killswitch/banner.js';
import { Sidebar } from './sidebar.js';
import './shell.css';

export function Shell() {
  return (
    <div className="shell">
      <a className="button skip-link" href="#content">
        Skip to the content
      </a>
      <Sidebar />
      <main id="content" tabIndex={-1}>
        <KillSwitchBanner />
        <Outlet />
      </main>
      <ScrollRestoration />
    </div>
  );
}
