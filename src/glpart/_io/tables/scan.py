"""Compiled scanners that split text into numbers or fields in one pass."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI64s, ConstU8s, I32s, I64s, U8s, i32, i64, u8
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.unordered_map import unordered_map

from glpart._native.arrays import Array

NEWLINE = cython.declare(u8, 10)
SPACE = cython.declare(u8, 32)
QUOTE = cython.declare(u8, 34)
HASH = cython.declare(u8, 35)
PERCENT = cython.declare(u8, 37)
MINUS = cython.declare(u8, 45)
ZERO = cython.declare(u8, 48)
# Any number of this many digits fits 63 bits.
MAX_DIGITS = cython.declare(i32, 18)


class Numbers(NamedTuple):
    """Row i is values[offsets[i]:offsets[i + 1]], on line lines[i].

    `fault` is the position of the first byte that is no part of a number, or -1.
    """

    values: Array
    offsets: Array
    lines: Array
    fault: int


class Fields(NamedTuple):
    """Field i is text[begin[i]:end[i]], and rows are as in `Numbers`.

    `fault` is the line on which a malformed quoted field starts, or 0.
    """

    text: Array
    begin: Array
    end: Array
    offsets: Array
    lines: Array
    fault: int


def scan_numbers(data: bytes) -> Numbers:
    """Lines of non-negative whole numbers. Blank lines are rows, and % starts a comment."""
    text: ConstU8s = np.frombuffer(data, np.uint8)
    size: i64 = len(data)
    # Pages that are never written cost no memory, so the buffers are sized for the worst case.
    values: I64s = np.empty(size // 2 + 1, np.int64)
    offsets: I64s = np.zeros(data.count(b"\n") + 2, np.int64)
    lines: I64s = np.empty(offsets.shape[0], np.int64)
    clock: Clock = Clock()
    at: i64 = 0
    count: i64 = 0
    rows: i64 = 0
    line: i64 = 0
    fault: i64 = -1
    with cython.nogil:
        while at < size and fault < 0 and not clock.spend(10):
            line += 1
            comment: cython.bint = False
            while at < size and text[at] != NEWLINE and fault < 0:
                start = at
                value: i64 = 0
                while at < size and at - start < MAX_DIGITS and ZERO <= text[at] <= ZERO + 9:
                    value = value * 10 + (text[at] - ZERO)
                    at += 1
                if at - start == MAX_DIGITS and at < size and text[at] > SPACE:
                    fault = start
                elif at > start:
                    values[count] = value
                    count += 1
                elif text[at] == PERCENT:
                    comment = True
                    while at < size and text[at] != NEWLINE:
                        at += 1
                elif text[at] <= SPACE:
                    at += 1
                else:
                    fault = at
            at += 1
            if count > offsets[rows] or not comment:
                lines[rows] = line
                rows += 1
                offsets[rows] = count
    clock.check()
    return Numbers(
        np.asarray(values)[:count], np.asarray(offsets)[: rows + 1], np.asarray(lines)[:rows], fault
    )


@cython.final
@cython.cclass
class _Splitter:
    """Works on a copy that ends in a newline, and undoes doubled quotes in place."""

    text: U8s
    delimiter: u8
    comment: u8
    begin: I64s
    end: I64s
    offsets: I64s
    lines: I64s
    at: i64
    count: i64
    rows: i64
    line: i64
    fault: i64

    def __init__(self, data: bytes, delimiter: u8, comment: u8) -> None:
        self.comment = comment
        self.text = np.frombuffer(bytearray(data) + b"\n", np.uint8)
        self.delimiter = delimiter
        lines = data.count(b"\n") + 2
        most = len(data) // 2 + 2 if delimiter == SPACE else data.count(delimiter) + lines
        self.begin, self.end = np.empty(most, np.int64), np.empty(most, np.int64)
        self.offsets, self.lines = np.zeros(lines, np.int64), np.empty(lines, np.int64)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def split_line(self) -> cython.void:
        """Add a row without its trailing empty fields, unless that leaves nothing."""
        self.line += 1
        self.lines[self.rows] = self.line
        self.skip_blanks()
        more: cython.bint = not self.at_comment()
        while more and not self.fault:
            self.take_field()
            if self.delimiter == SPACE:
                more = self.text[self.at] != HASH or self.text[self.at + 1] > SPACE
                more = more and self.text[self.at] != NEWLINE
            else:
                more = self.text[self.at] == self.delimiter
                self.at += more
        while self.text[self.at] != NEWLINE:
            self.at += 1
        self.at += 1
        while self.count > self.offsets[self.rows] and self.begin[self.count - 1] == self.end[self.count - 1]:
            self.count -= 1
        if self.count > self.offsets[self.rows]:
            self.rows += 1
            self.offsets[self.rows] = self.count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def at_comment(self) -> cython.bint:
        """In a delimited file `#1,#2` is data, so a comment has a space next, or no delimiter at all."""
        if self.text[self.at] != self.comment and self.text[self.at] != PERCENT:
            return False
        at = self.at + 1
        if self.delimiter == SPACE or self.text[at] == SPACE or self.text[at] == self.text[self.at]:
            return True
        while self.text[at] != NEWLINE and self.text[at] != self.delimiter:
            at += 1
        return self.text[at] == NEWLINE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_boundary(self, byte: u8) -> cython.bint:
        return byte <= SPACE if self.delimiter == SPACE else byte == self.delimiter or byte == NEWLINE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def skip_blanks(self) -> cython.void:
        while self.text[self.at] <= SPACE and self.text[self.at] != NEWLINE:
            if self.delimiter != SPACE and self.text[self.at] == self.delimiter:
                return
            self.at += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_field(self) -> cython.void:
        self.skip_blanks()
        begin = self.at
        if self.text[begin] == QUOTE:
            end = self.unquote()
        else:
            end = begin
            while not self.is_boundary(self.text[end]):
                end += 1
            self.at = end
            while end > begin and self.text[end - 1] <= SPACE:
                end -= 1
        self.begin[self.count], self.end[self.count] = begin, end
        self.count += 1
        self.skip_blanks()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unquote(self) -> i64:
        """Move a quoted field's content to where its quote stood, and return where it ends."""
        end = self.at
        first_line = self.line
        self.at += 1
        while self.at < self.text.shape[0] - 1:
            byte = self.text[self.at]
            self.at += 1
            if byte == QUOTE and self.text[self.at] != QUOTE:
                if self.delimiter != SPACE:
                    self.skip_blanks()
                if self.is_boundary(self.text[self.at]):
                    return end
                break
            self.at += byte == QUOTE
            self.line += byte == NEWLINE
            self.text[end] = byte
            end += 1
        self.fault = first_line
        return end


def scan_fields(data: bytes, delimiter: u8, comment: u8) -> Fields:
    """Rows of trimmed fields, quoted as in CSV. A space as the delimiter means any white space.

    A line that starts with `comment` or % is skipped.
    """
    splitter: _Splitter = _Splitter(data, delimiter, comment)
    clock: Clock = Clock()
    with cython.nogil:
        while splitter.at < splitter.text.shape[0] and not splitter.fault and not clock.spend(10):
            splitter.split_line()
    clock.check()
    return Fields(
        np.asarray(splitter.text),
        np.asarray(splitter.begin)[: splitter.count],
        np.asarray(splitter.end)[: splitter.count],
        np.asarray(splitter.offsets)[: splitter.rows + 1],
        np.asarray(splitter.lines)[: splitter.rows],
        splitter.fault,
    )


def plain_integers(fields: Fields, chosen: Array) -> Array:
    """The chosen fields as integers, up to the first that Python would not write that way."""
    text: ConstU8s = fields.text
    begin: ConstI64s = fields.begin
    end: ConstI64s = fields.end
    field: ConstI64s = chosen
    values: I64s = np.empty(len(chosen), np.int64)
    count: i64 = 0
    with cython.nogil:
        while count < field.shape[0]:
            at, stop = begin[field[count]], end[field[count]]
            negative: cython.bint = text[at] == MINUS
            at += negative
            if at >= stop or stop - at > MAX_DIGITS or (text[at] == ZERO and stop - at + negative > 1):
                break
            value: i64 = 0
            while at < stop and ZERO <= text[at] <= ZERO + 9:
                value = value * 10 + (text[at] - ZERO)
                at += 1
            if at < stop:
                break
            values[count] = -value if negative else value
            count += 1
    return np.asarray(values)[:count]


def distinct_texts(fields: Fields, chosen: Array) -> tuple[list[str], Array]:
    """The distinct texts of the chosen fields as they appear, and each field's index among them."""
    text: ConstU8s = fields.text
    begin: ConstI64s = fields.begin
    end: ConstI64s = fields.end
    field: ConstI64s = chosen
    indices: I32s = np.empty(len(chosen), np.int32)
    first: I64s = np.empty(len(chosen), np.int64)
    seen = cython.declare(unordered_map[string, i32])
    key = cython.declare(string)
    clock: Clock = Clock()
    count: i32 = 0
    with cython.nogil:
        for place in range(field.shape[0]):
            key.clear()
            for at in range(begin[field[place]], end[field[place]]):
                key.push_back(text[at])
            # The map counts from one, so that zero marks a new key.
            indices[place] = seen[key] - 1
            if indices[place] < 0:
                indices[place], first[count] = count, field[place]
                count += 1
                seen[key] = count
            if clock.spend(20):
                break
    clock.check()
    view = fields.text.data
    return [
        str(view[begin[first[index]] : end[first[index]]], "utf-8", "replace") for index in range(count)
    ], np.asarray(indices)
