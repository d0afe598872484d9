package value

import (
	"errors"
	"fmt"
	"math"
)

// Errors of integer arithmetic.
var (
	ErrOverflow       = errors.New("integer overflow")
	errDivisionByZero = errors.New("division by zero")
)

// Arithmetic applies one of + - * / % ^ to two numbers. Two integers give an
// integer, except under ^. A null gives null.
func Arithmetic(op byte, a, b any) (any, error) {
	if a == nil || b == nil {
		return nil, nil
	}
	m, aInt := a.(int64)
	n, bInt := b.(int64)
	if aInt && bInt && op != '^' {
		return integers(op, m, n)
	}
	x, aNumber := Float(a)
	y, bNumber := Float(b)
	if !aNumber || !bNumber {
		return nil, fmt.Errorf("cannot apply %c to %s and %s", op, Describe(a), Describe(b))
	}
	switch op {
	case '+':
		return x + y, nil
	case '-':
		return x - y, nil
	case '*':
		return x * y, nil
	case '/':
		return x / y, nil
	case '%':
		return math.Mod(x, y), nil
	}
	return math.Pow(x, y), nil
}

func integers(op byte, m, n int64) (any, error) {
	var result int64
	var overflow bool
	switch {
	case op == '+':
		result = m + n
		overflow = (result > m) != (n > 0)
	case op == '-':
		result = m - n
		overflow = (result < m) != (n > 0)
	case op == '*':
		result = m * n
		overflow = m != 0 && (result/m != n || m == -1 && n == math.MinInt64)
	case n == 0:
		return nil, errDivisionByZero
	case op == '/':
		result, overflow = m/n, m == math.MinInt64 && n == -1
	default:
		result = m % n
	}
	if overflow {
		return nil, ErrOverflow
	}
	return result, nil
}

// Negate is the unary minus.
func Negate(v any) (any, error) {
	switch v := v.(type) {
	case nil:
		return nil, nil
	case int64:
		return integers('-', 0, v)
	case float64:
		return -v, nil
	}
	return nil, Mismatch("a number", v)
}
