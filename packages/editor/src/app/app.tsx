import { type ReactNode, useEffect } from 'react';
import { Canvas } from './canvas/canvas.tsx';
import { Dialogs } from './dialogs/dialogs.tsx';
import { Banners, Toast, Unopened } from './panels/notices.tsx';
import { Palette } from './panels/palette.tsx';
import { SidePanel } from './panels/side-panel.tsx';
import { Toolbar } from './panels/toolbar.tsx';
import { isDirty, useEditor } from './state/store.ts';

export function App(): ReactNode {
  const isOpen = useEditor((state) => state.saved !== undefined);
  const title = useEditor(
    (state) => state.file && `${isDirty(state) ? '• ' : ''}${state.file.name} – Edgeward`,
  );
  useEffect(() => {
    if (title) document.title = title;
  }, [title]);

  if (!isOpen) return <Unopened />;
  return (
    <div className="shell">
      <Toolbar />
      <Banners />
      <div className="workspace">
        <Palette />
        <main className="canvas" aria-label="Canvas">
          <Canvas />
          <Toast />
        </main>
        <SidePanel />
      </div>
      <Dialogs />
    </div>
  );
}
