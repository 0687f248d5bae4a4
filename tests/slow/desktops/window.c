/* One window, for test_windows.py. Usage: window.exe TITLE [ACCESSIBLE_NAME [PARENT_TITLE]] */
#include <windows.h>
#include <oleacc.h>

static const IID ACCESSIBLE = {0x618736e0, 0x3c3d, 0x11cf, {0x81, 0x0c, 0x00, 0xaa, 0x00, 0x38, 0x9b, 0x71}};
static const wchar_t *accessible_name;

static HRESULT WINAPI get_name(IAccessible *self, VARIANT child, BSTR *name) {
    *name = SysAllocString(accessible_name);
    return S_OK;
}

/* Like Chromium, it gives screen readers a name that is not its title. */
static LRESULT WINAPI handle(HWND window, UINT message, WPARAM w, LPARAM l) {
    if (message == WM_GETOBJECT && (LONG)l == OBJID_CLIENT && accessible_name) {
        static IAccessibleVtbl methods;
        IAccessible *object;
        CreateStdAccessibleObject(window, OBJID_CLIENT, &ACCESSIBLE, (void **)&object);
        methods = *object->lpVtbl;
        methods.get_accName = get_name;
        object->lpVtbl = &methods;
        return LresultFromObject(&ACCESSIBLE, w, (IUnknown *)object);
    }
    return DefWindowProcW(window, message, w, l);
}

int wmain(int count, wchar_t **arguments) {
    WNDCLASSW kind = {.lpfnWndProc = handle, .lpszClassName = L"Test"};
    HWND parent = count > 3 ? FindWindowW(NULL, arguments[3]) : NULL;
    MSG message;
    accessible_name = count > 2 ? arguments[2] : NULL;
    CoInitialize(NULL);
    RegisterClassW(&kind);
    CreateWindowW(L"Test", arguments[1], WS_VISIBLE | (parent ? WS_CHILD : WS_OVERLAPPEDWINDOW), 0, 0, 300, 200,
                  parent, NULL, NULL, NULL);
    while (GetMessageW(&message, NULL, 0, 0) > 0) DispatchMessageW(&message);
    return 0;
}
