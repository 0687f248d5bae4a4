/* A stand-in program, for test_windows.py. Usage: window.exe TITLE [ACCESSIBLE_NAME [PARENT_TITLE]]

   With SITE set, it shows a few pages of that site as Chromium would: in a child window of Chromium's class, as a
   read-only document whose value is the address. Each title is then the page's name before TITLE. */
#define COBJMACROS
#include <windows.h>
#include <oleacc.h>
#include <stdio.h>

enum { LIST, FORM, LOGIN, STAY = -1, HANG = -2 };
static const wchar_t *PAGES[][2] = {{L"Invoices", L"/invoices"}, {L"New invoice", L"/invoices/new"}, {L"Sign in", L"/login"}};

typedef struct {
    IAccessible object;
    long role, state;
    const wchar_t *name;
    int page, line, leads_to;
    wchar_t value[64];
} Element;

/* The window, the document, and then the controls, each on a line of its page. */
static Element all[] = {
    {{}, ROLE_SYSTEM_CLIENT},
    {{}, ROLE_SYSTEM_DOCUMENT, STATE_SYSTEM_READONLY},
    {{}, ROLE_SYSTEM_LINK, 0, L"New invoice", LIST, 0, FORM},
    {{}, ROLE_SYSTEM_LINK, 0, L"Sign in", LIST, 1, LOGIN},
    {{}, ROLE_SYSTEM_PUSHBUTTON, 0, L"Hang", LIST, 2, HANG},
    {{}, ROLE_SYSTEM_TEXT, STATE_SYSTEM_FOCUSABLE, L"Customer", FORM, 0, STAY},
    {{}, ROLE_SYSTEM_TEXT, STATE_SYSTEM_FOCUSABLE, L"Amount", FORM, 1, STAY},
    {{}, ROLE_SYSTEM_CHECKBUTTON, 0, L"Paid", FORM, 2, STAY},
    {{}, ROLE_SYSTEM_PUSHBUTTON, 0, L"Save", FORM, 3, LIST},
    {{}, ROLE_SYSTEM_TEXT, STATE_SYSTEM_FOCUSABLE | STATE_SYSTEM_PROTECTED, L"Key", LOGIN, 0, STAY},
};
static Element *const frame = all, *const document = all + 1, *const end = all + ARRAYSIZE(all), *focus;
static const wchar_t *title, *accessible_name, *site;
static HWND top, view;
static int page;

static const IID ACCESSIBLE = {0x618736e0, 0x3c3d, 0x11cf, {0x81, 0x0c, 0x00, 0xaa, 0x00, 0x38, 0x9b, 0x71}};
#define SELF ((Element *)self)
#define METHOD static HRESULT WINAPI

static RECT box_of(Element *element) {
    RECT box;
    GetWindowRect(element == frame ? top : view, &box);
    if (element <= document) return box;
    return (RECT){box.left + 20, box.top + 20 + 60 * element->line, box.left + 220, box.top + 60 + 60 * element->line};
}

static Element *child_of(Element *parent, int number) {
    if (parent == frame) return site && number == 1 ? document : NULL;
    for (Element *each = document + 1; parent == document && each < end; each++)
        if (each->page == page && --number == 0) return each;
    return NULL;
}

static Element *child_at(Element *parent, POINT point) {
    Element *child;
    for (int number = 1; (child = child_of(parent, number)); number++) {
        RECT box = box_of(child);
        if (PtInRect(&box, point)) break;
    }
    return child;
}

static HRESULT number_to(VARIANT *out, long number) { return out->vt = VT_I4, out->lVal = number, S_OK; }
static HRESULT element_to(VARIANT *out, Element *element) {
    return element ? (out->vt = VT_DISPATCH, out->pdispVal = (IDispatch *)element, S_OK) : number_to(out, CHILDID_SELF);
}

METHOD query(IAccessible *self, REFIID id, void **out) {
    *out = IsEqualIID(id, &ACCESSIBLE) || IsEqualIID(id, &IID_IUnknown) || IsEqualIID(id, &IID_IDispatch) ? self : NULL;
    return *out ? S_OK : E_NOINTERFACE;
}
static ULONG WINAPI keep(IAccessible *self) { return 1; }
METHOD get_parent(IAccessible *self, IDispatch **out) {
    *out = (IDispatch *)(SELF > document ? document : SELF == document ? frame : NULL);
    return *out ? S_OK : S_FALSE;
}
METHOD get_count(IAccessible *self, long *out) {
    for (*out = 0; child_of(SELF, *out + 1);) ++*out;
    return S_OK;
}
METHOD get_child(IAccessible *self, VARIANT which, IDispatch **out) {
    return (*out = (IDispatch *)child_of(SELF, which.lVal)) ? S_OK : E_INVALIDARG;
}
METHOD get_name(IAccessible *self, VARIANT which, BSTR *out) {
    wchar_t text[256];
    const wchar_t *own = accessible_name ? accessible_name : title;
    site ? swprintf(text, 256, L"%ls - %ls", PAGES[page][0], own) : swprintf(text, 256, L"%ls", own);
    *out = SysAllocString(SELF == frame ? text : SELF == document ? PAGES[page][0] : SELF->name);
    return S_OK;
}
METHOD get_value(IAccessible *self, VARIANT which, BSTR *out) {
    wchar_t address[256];
    swprintf(address, 256, L"%ls%ls", site, PAGES[SELF->role == ROLE_SYSTEM_LINK ? SELF->leads_to : page][1]);
    *out = SysAllocString(SELF == document || SELF->role == ROLE_SYSTEM_LINK ? address : SELF->value);
    return S_OK;
}
METHOD get_role(IAccessible *self, VARIANT which, VARIANT *out) { return number_to(out, SELF->role); }
METHOD get_state(IAccessible *self, VARIANT which, VARIANT *out) {
    return number_to(out, SELF->state | (SELF == focus ? STATE_SYSTEM_FOCUSED : 0));
}
METHOD get_focus(IAccessible *self, VARIANT *out) { return element_to(out, SELF <= document ? focus : NULL); }
METHOD locate(IAccessible *self, long *x, long *y, long *width, long *height, VARIANT which) {
    RECT box = box_of(SELF);
    *x = box.left, *y = box.top, *width = box.right - box.left, *height = box.bottom - box.top;
    return S_OK;
}
METHOD hit(IAccessible *self, long x, long y, VARIANT *out) { return element_to(out, child_at(SELF, (POINT){x, y})); }

static IAccessibleVtbl methods = {
    query, keep, keep, .get_accParent = get_parent, .get_accChildCount = get_count, .get_accChild = get_child,
    .get_accName = get_name, .get_accValue = get_value, .get_accRole = get_role, .get_accState = get_state,
    .get_accFocus = get_focus, .accLocation = locate, .accHitTest = hit,
};

static void show(int next) {
    wchar_t text[256];
    page = next, focus = NULL;
    for (Element *each = all; each < end; each++) each->value[0] = 0, each->state &= ~STATE_SYSTEM_CHECKED;
    swprintf(text, 256, L"%ls - %ls", PAGES[page][0], title);
    SetWindowTextW(top, text);
}

static LRESULT WINAPI handle(HWND window, UINT message, WPARAM w, LPARAM l) {
    POINT point = {LOWORD(l), HIWORD(l)};
    ClientToScreen(window, &point);
    if (message == WM_GETOBJECT && ((LONG)l == OBJID_CLIENT || (LONG)l == OBJID_WINDOW))
        return LresultFromObject(&ACCESSIBLE, w, (IUnknown *)(window == view ? document : frame));
    if (message == WM_LBUTTONDOWN && window == view) SetFocus(view), focus = child_at(document, point);
    if (message == WM_CHAR && focus && wcslen(focus->value) < 60) wcsncat(focus->value, (wchar_t *)&w, 1);
    if (message == WM_LBUTTONUP && focus) {
        if (focus->role == ROLE_SYSTEM_CHECKBUTTON) focus->state ^= STATE_SYSTEM_CHECKED;
        if (focus->leads_to == HANG) Sleep(INFINITE);
        if (focus->leads_to != STAY) show(focus->leads_to);
    }
    return DefWindowProcW(window, message, w, l);
}

static HWND create(const wchar_t *kind, const wchar_t *text, HWND parent) {
    RegisterClassW(&(WNDCLASSW){.lpfnWndProc = handle, .lpszClassName = kind});
    DWORD style = WS_VISIBLE | (parent ? WS_CHILD : WS_OVERLAPPEDWINDOW);
    return CreateWindowW(kind, text, style, 0, 0, 400, 400, parent, NULL, NULL, NULL);
}

int wmain(int count, wchar_t **arguments) {
    MSG message;
    title = arguments[1], accessible_name = count > 2 ? arguments[2] : NULL, site = _wgetenv(L"SITE");
    for (Element *each = all; each < end; each++) each->object.lpVtbl = &methods;
    CoInitialize(NULL);
    top = create(L"Test", site ? L"" : title, count > 3 ? FindWindowW(NULL, arguments[3]) : NULL);
    if (site) view = create(L"Chrome_RenderWidgetHostHWND", L"", top), show(LIST);
    while (GetMessageW(&message, NULL, 0, 0) > 0) TranslateMessage(&message), DispatchMessageW(&message);
    return 0;
}
