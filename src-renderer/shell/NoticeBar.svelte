<script lang="ts">
import CircleCheck from '@lucide/svelte/icons/circle-check';
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import X from '@lucide/svelte/icons/x';
import { api } from '../bridge/api.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { FIELDS } from '../controls/fields.ts';
import { isEnabled, perform } from '../session/commands.ts';
import { plainWords, settingsAtFault } from '../session/plain-words.ts';
import { session } from '../session/session.svelte.ts';
import { thenFocusPicture } from '../viewer/focus-picture.ts';
import IconButton from '../widgets/IconButton.svelte';

const GOOD_NEWS_MS = 5000;
const named = $derived(session.state.fault ? settingsAtFault(session.state.fault, session.state.settings) : []);
const notice = $derived(session.state.notice);

function dismiss(): void {
  session.notify(null);
  void session.attempt(api.dismissNotice());
}

$effect(() => {
  if (notice?.tone !== 'done') return undefined;
  const timer = setTimeout(dismiss, GOOD_NEWS_MS);
  return () => clearTimeout(timer);
});
</script>

{#if !session.connected}
  <div class="row error" role="alert">
    <TriangleAlert size={16} />
    <p>The connection to Resolvent is lost. If <code>resolvent ui</code> is still running, reload this page.</p>
  </div>
{:else if session.state.fault && session.state.stack}
  <div class="row error" role="alert">
    <TriangleAlert size={16} />
    <p class="grow">{plainWords(session.state.fault)}</p>
    <button type="button" class="plain" onclick={() => session.attempt(api.retry())}>Try again</button>
    {#each named as name (name)}
      <button type="button" class="plain" onclick={() => changeSettings({ [name]: null })}>Clear “{FIELDS[name].label}”</button>
    {/each}
    {#if isEnabled('undo')}<button type="button" class="plain" onclick={() => perform('undo')}>Undo the last change</button>{/if}
    <button type="button" class="plain" onclick={() => perform('open')}>Open other files…</button>
  </div>
{/if}
{#if session.connected && session.state.refusal}
  <div class="row error" role="alert">
    <TriangleAlert size={16} />
    <p class="grow">{plainWords(session.state.refusal)} That change was taken back.</p>
    <IconButton icon={X} label="Dismiss" onclick={thenFocusPicture(() => session.attempt(api.dismissRefusal()))} />
  </div>
{/if}
{#if session.connected && notice?.tone === 'error'}
  <div class="row error" role="alert">
    <TriangleAlert size={16} />
    <p class="grow">{plainWords(notice.text)}</p>
    <IconButton icon={X} label="Dismiss" onclick={thenFocusPicture(dismiss)} />
  </div>
{/if}

<div class="toasts" role="status">
  {#if notice?.tone === 'done'}
    <div class="row floating done"><CircleCheck size={16} /><p>{notice.text}</p></div>
  {/if}
</div>

<style>
p {
  color: var(--text);
  overflow-wrap: anywhere;
  user-select: text;
}
.error {
  flex: none;
  min-height: 38px;
  padding: 4px 12px 4px 14px;
  border-bottom: 1px solid var(--line);
  background: light-dark(#fdeeec, #35201f);
  color: var(--danger);
}
.toasts {
  position: fixed;
  z-index: 2;
  inset: auto 0 44px;
  display: flex;
  justify-content: center;
  pointer-events: none;
}
.done {
  max-width: 70%;
  padding: 9px 14px;
  color: var(--accent);
}
</style>
