"""Arithmetic on a file's columns, such as `[Upriver] + 2 * [Delta index]`. It is parsed and walked, never run."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from data.errors import InputError
from data.questions import quoted
from data.values import Bools, Floats

MAX_CHARACTERS = 2000
MAX_TOKENS = 200
FUNCTIONS = ("SUM", "IFBLANK", "LN", "LOGIT")
ALLOWED = (
    "A formula may hold [column names], numbers, + - * /, round brackets, SUM(a, b, ...), IFBLANK(a, b), LN(a) and "
    "LOGIT(a)."
)

_TOKEN = re.compile(
    r"\s*(?:\[(?P<column>(?:[^\]]|\]\])*)\]"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<word>[^\W\d][\w.]*)(?P<call>\s*\()?"
    r"|(?P<sign>[-+*/(),;×÷−–]))"
)
_SIGNS = str.maketrans("×÷−–;", "*/--,")
_OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide}


@dataclass(frozen=True)
class Formula:
    text: str
    columns: tuple[str, ...]
    numbers: tuple[float, ...]
    tree: ast.expr

    @property
    def undefined(self) -> str:
        """Why it can have no result, in words that follow “The formula”."""
        calls = {node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name)}
        faults = {"LN": "takes LN of 0 or less", "LOGIT": "takes LOGIT of a number that is not between 0 and 1"}
        divides = any(isinstance(node, ast.Div) for node in ast.walk(self.tree)) or not calls & faults.keys()
        return " or ".join([*["divides by 0"] * divides, *(fault for name, fault in faults.items() if name in calls)])

    def evaluate(self, columns: Mapping[str, Floats]) -> tuple[Floats, Bools]:
        """The result, NaN where a blank leaves it unknown; and where it is undefined or overflows."""
        operands = [columns[name] for name in self.columns]
        faulty = np.zeros(len(operands[0]), dtype=bool)

        def value(node: ast.expr) -> Floats:
            match node:
                case ast.Name(id=name):
                    return operands[int(name[1:])]
                case ast.Constant(value=float(number)):
                    return np.full(len(faulty), number)
                case ast.UnaryOp(op=sign, operand=operand):
                    return -value(operand) if isinstance(sign, ast.USub) else value(operand)
                case ast.BinOp(left=left, op=operator, right=right):
                    a, b = value(left), value(right)
                    result = _OPERATORS[type(operator)](a, b)
                    faulty[~np.isnan(a) & ~np.isnan(b) & ~np.isfinite(result)] = True
                    return result
                case ast.Call(func=ast.Name(id="IFBLANK"), args=[first, second]):
                    a = value(first)
                    return np.where(np.isnan(a), value(second), a)
                case ast.Call(func=ast.Name(id="LN" | "LOGIT" as function), args=[only]):
                    a = value(only)
                    result = np.log(a) - (np.log1p(-a) if function == "LOGIT" else 0)
                    faulty[~np.isnan(a) & ~np.isfinite(result)] = True
                    return result
                case ast.Call(args=arguments):
                    terms = np.array([value(argument) for argument in arguments])
                    return np.where(np.isnan(terms).all(axis=0), np.nan, np.nansum(terms, axis=0))
            raise AssertionError(ast.dump(node))

        with np.errstate(all="ignore"):
            result = value(self.tree) + 0.0  # A new array, with no −0.
        return result, faulty | np.isinf(result)


def reference(column: str) -> str:
    """A column's name as a formula writes it."""
    return f"[{column.replace(']', ']]')}]"


def parse(text: str) -> Formula:
    text = " ".join(text.split()).removeprefix("=").strip()
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"The formula has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}.")
    columns: list[str] = []
    numbers: list[float] = []
    tokens: list[str] = []
    at = 0
    while at < len(text):
        token = _TOKEN.match(text, at)
        if token is None:
            raise _refusal(text, f"cannot be read from {quoted(text[at:].strip())} on")
        at = token.end()
        if token["call"]:
            if token["word"].upper() not in FUNCTIONS:
                raise _refusal(text, f"calls {quoted(token['word'])}, which is no function here")
            tokens += [token["word"].upper(), "("]
        elif token["number"]:
            if re.match(r",\d", text[at:]):
                raise InputError(
                    f"The formula {quoted(text)} has a comma between digits. Write numbers like 1500 or 0.75, and "
                    "put a space after a comma that separates."
                )
            numbers.append(float(token["number"]))
            tokens.append(repr(numbers[-1]))
        elif token["sign"]:
            tokens.append(token["sign"].translate(_SIGNS))
        else:
            name = token["word"] or token["column"].replace("]]", "]").strip()
            columns += [] if name in columns else [name]
            tokens.append(f"c{columns.index(name)}")
    if len(tokens) > MAX_TOKENS:
        raise InputError(f"The formula has {len(tokens):,} parts, and the limit is {MAX_TOKENS}.")
    if not columns:
        raise _refusal(text, "names no column")
    if not np.isfinite(numbers).all():
        raise _refusal(text, "has a number that is too large")
    return Formula(text, tuple(columns), tuple(numbers), _tree(text, tokens))


def _tree(text: str, tokens: list[str]) -> ast.expr:
    try:
        tree = ast.parse(" ".join(tokens), mode="eval").body
    except (SyntaxError, MemoryError):
        tree = None
    if tree is None or not _is_allowed(tree):
        raise _refusal(text, "lacks or misplaces a sign or a bracket. A name with spaces needs square brackets")
    return tree


def _is_allowed(node: ast.expr) -> bool:
    match node:
        case ast.Name() | ast.Constant(value=float()):
            return True
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
            return _is_allowed(operand)
        case ast.BinOp(left=left, op=operator, right=right):
            return type(operator) in _OPERATORS and _is_allowed(left) and _is_allowed(right)
        case ast.Call(func=ast.Name(id="SUM"), args=[_, *_]) | ast.Call(func=ast.Name(id="IFBLANK"), args=[_, _]):
            return all(map(_is_allowed, node.args))
        case ast.Call(func=ast.Name(id="LN" | "LOGIT"), args=[only]):
            return _is_allowed(only)
    return False


def _refusal(text: str, fault: str) -> InputError:
    return InputError(f"The formula {quoted(text)} {fault}. {ALLOWED}")
