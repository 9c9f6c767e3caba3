"""The X server's own mouse and keyboard.

QTest would call the widgets from Python, which holds the interpreter's lock meanwhile and waits for any dialog that
they open. These events reach QGIS as a user's do. They go by libxcb, which Qt needs anyway, and not by libXtst.
"""

import struct
from ctypes import CDLL, POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_uint8, c_ulong, c_void_p, pointer

LEFT, RIGHT = 1, 3
_FAKE_INPUT = 2
_KEY_DOWN, _KEY_UP, _BUTTON_DOWN, _BUTTON_UP, _MOTION = range(2, 7)
_MODIFIERS = {"Ctrl": "Control_L", "Shift": "Shift_L"}


class _Extension(Structure):
    _fields_ = (("name", c_char_p), ("id", c_int))


class _Request(Structure):
    _fields_ = (("parts", c_size_t), ("extension", POINTER(_Extension)), ("opcode", c_uint8), ("is_void", c_uint8))


class _Part(Structure):
    _fields_ = (("data", c_char_p), ("length", c_size_t))


class Devices:
    def __init__(self):
        self._xlib, self._xcb, both = CDLL("libX11.so.6"), CDLL("libxcb.so.1"), CDLL("libX11-xcb.so.1")
        self._xlib.XOpenDisplay.restype = both.XGetXCBConnection.restype = c_void_p
        self._xlib.XKeysymToKeycode.restype = c_uint8
        self._display = c_void_p(self._xlib.XOpenDisplay(None))
        self._connection = c_void_p(both.XGetXCBConnection(self._display))
        self._request = _Request(1, pointer(_Extension(b"XTEST", 0)), _FAKE_INPUT, True)

    def move(self, point):
        self._send(_MOTION, 0, point.x(), point.y())

    def press(self, button=LEFT):
        self._send(_BUTTON_DOWN, button)

    def release(self, button=LEFT):
        self._send(_BUTTON_UP, button)

    def keys(self, chord):
        """By X's names, such as Ctrl+Shift+z or Escape."""
        names = [_MODIFIERS.get(name, name) for name in chord.split("+")]
        self._strike([self._xlib.XStringToKeysym(name.encode()) for name in names])

    def type(self, text):
        shift = self._xlib.XStringToKeysym(b"Shift_L")
        for symbol in map(ord, text):
            is_plain = self._xlib.XkbKeycodeToKeysym(self._display, self._code(symbol), 0, 0) == symbol
            self._strike([symbol] if is_plain else [shift, symbol])

    def _code(self, symbol):
        return self._xlib.XKeysymToKeycode(self._display, c_ulong(symbol))

    def _strike(self, symbols):
        for symbol in symbols:
            self._send(_KEY_DOWN, self._code(symbol))
        for symbol in reversed(symbols):
            self._send(_KEY_UP, self._code(symbol))

    def _send(self, kind, detail, x=0, y=0):
        data = struct.pack("=4xBB18xhh8x", kind, detail, x, y)
        parts = (_Part * 3)()  # libxcb uses the two before ours
        parts[2] = _Part(data, len(data))
        self._xcb.xcb_send_request(self._connection, 0, byref(parts[2]), byref(self._request))
        self._xlib.XSync(self._display, False)
