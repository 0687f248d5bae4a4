// Tells Dayfold's recorder which window is active. The recorder turns it on while it runs, and off when it stops.
// The lines around this class differ between GNOME's versions, and are added when it is installed.
const INTERFACE = `<node><interface name="org.dayfold.Focus">
    <method name="Get"><arg type="s" direction="out"/></method>
    <signal name="Changed"/>
</interface></node>`;

class FocusReporter extends Extension {
    enable() {
        this._service = Gio.DBusExportedObject.wrapJSObject(INTERFACE, this);
        this._service.export(Gio.DBus.session, '/org/dayfold/Focus');
        this._focusHandler = global.display.connect('notify::focus-window', () => this._watch());
        this._watch();
    }

    disable() {
        global.display.disconnect(this._focusHandler);
        this._unwatch();
        // GNOME turns extensions off for its lock screen, and the recorder should notice at once.
        this._service.emit_signal('Changed', null);
        this._service.unexport();
        this._service = null;
    }

    Get() {
        const active = global.display.focus_window;
        if (!active)
            return '[]';
        const fields = [active.get_id(), active.get_wm_class_instance(), active.get_wm_class(), active.get_title()];
        return JSON.stringify([...fields.map(field => String(field ?? '')), active.get_pid()]);
    }

    _watch() {
        this._unwatch();
        const changed = () => this._service.emit_signal('Changed', null);
        this._window = global.display.focus_window;
        if (this._window)
            this._handlers = ['notify::title', 'notify::wm-class'].map(name => this._window.connect(name, changed));
        changed();
    }

    _unwatch() {
        for (const handler of this._window ? this._handlers : [])
            this._window.disconnect(handler);
        this._window = null;
    }
}
