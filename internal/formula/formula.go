// Package formula compiles users' arithmetic.
//
// expr parses the text, but its virtual machine is never run. Only the nodes of
// arithmetic compile, so no formula can loop, recurse or allocate, and
// all numbers are floats: 1/2 is a half, and nothing wraps round.
package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/aggsim/aggsim/internal/option"
)

// maxLength bounds a formula's length, and with it the depth of its tree and the time to evaluate it.
const maxLength = 1000

// Variable is a name that a formula may use for something of its argument.
type Variable[T any] struct {
	Name  string
	Value func(T) float64
}

// Formula is a compiled expression, and the names of the variables that it uses.
type Formula[T any] struct {
	At   func(T) float64
	Uses []string
}

// term is a part of a formula.
type term[T any] = func(T) float64

type compiler[T any] struct {
	expression string
	variables  []Variable[T]
	uses       []string
}

// Compile reads an expression in one or more variables. An error says where the mistake is, and may show the example.
func Compile[T any](expression, example string, variables ...Variable[T]) (Formula[T], error) {
	c := &compiler[T]{expression: expression, variables: variables}
	if strings.TrimSpace(expression) == "" {
		return Formula[T]{}, fmt.Errorf("a formula needs an expression in %s, as in %s", strings.Join(c.names(), ", "), example)
	}
	if len(expression) > maxLength {
		return Formula[T]{}, fmt.Errorf("a formula of %d characters is past the limit of %d", len(expression), maxLength)
	}
	tree, err := parser.Parse(strings.ToLower(expression))
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return Formula[T]{}, fmt.Errorf("%s: %s; write arithmetic, as in %s", c.place(syntax.From), syntax.Message, example)
	} else if err != nil {
		return Formula[T]{}, err
	}
	at, err := c.compile(tree.Node)
	return Formula[T]{at, c.uses}, err
}

func (c *compiler[T]) names() (names []string) {
	for _, v := range c.variables {
		names = append(names, v.Name)
	}
	return names
}

func (c *compiler[T]) place(offset int) string {
	return fmt.Sprintf("at character %d of %q", offset+1, c.expression)
}

func (c *compiler[T]) errorAt(node ast.Node, format string, args ...any) error {
	return fmt.Errorf("%s: %s", c.place(node.Location().From), fmt.Sprintf(format, args...))
}

func (c *compiler[T]) compile(node ast.Node) (term[T], error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return literal[T](float64(n.Value)), nil
	case *ast.FloatNode:
		return literal[T](n.Value), nil
	case *ast.IdentifierNode:
		return c.variable(n)
	case *ast.UnaryNode:
		if n.Operator == "-" || n.Operator == "+" {
			return c.compile(&ast.BinaryNode{Operator: n.Operator, Left: &ast.IntegerNode{}, Right: n.Node})
		}
	case *ast.BinaryNode:
		if op := arithmetic(n.Operator); op != nil {
			return c.fold(op, n.Left, n.Right)
		}
	case *ast.BuiltinNode:
		return c.call(n, n.Name, n.Arguments)
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(name, name.Value, n.Arguments)
		}
	case *ast.ConditionalNode:
		return c.choice(n)
	}
	return nil, c.errorAt(node, "%q is not arithmetic; a formula takes %s, numbers, + - * / ^, functions such as sqrt and min, "+
		"and %s < 4 ? a : b", node.String(), strings.Join(c.names(), ", "), c.variables[0].Name)
}

func literal[T any](value float64) term[T] { return func(T) float64 { return value } }

func (c *compiler[T]) variable(n *ast.IdentifierNode) (term[T], error) {
	if i := slices.Index(c.names(), n.Value); i >= 0 {
		c.uses = append(c.uses, n.Value)
		return c.variables[i].Value, nil
	}
	if value, ok := map[string]float64{"e": math.E, "pi": math.Pi}[n.Value]; ok {
		return literal[T](value), nil
	}
	return nil, c.errorAt(n, "%s", option.Unknown("name", n.Value, append(c.names(), "e", "pi")))
}

func arithmetic(operator string) func(a, b float64) float64 {
	switch operator {
	case "+":
		return func(a, b float64) float64 { return a + b }
	case "-":
		return func(a, b float64) float64 { return a - b }
	case "*":
		return func(a, b float64) float64 { return a * b }
	case "/":
		return func(a, b float64) float64 { return a / b }
	case "^", "**":
		return math.Pow
	}
	return nil
}

// fold joins one or more operands with op, from the left.
func (c *compiler[T]) fold(op func(a, b float64) float64, operands ...ast.Node) (term[T], error) {
	last := len(operands) - 1
	right, err := c.compile(operands[last])
	if err != nil || last == 0 {
		return right, err
	}
	left, err := c.fold(op, operands[:last]...)
	if err != nil {
		return nil, err
	}
	return func(x T) float64 { return op(left(x), right(x)) }, nil
}

func (c *compiler[T]) call(at ast.Node, name string, arguments []ast.Node) (term[T], error) {
	ofOne := map[string]func(float64) float64{
		"abs": math.Abs, "atan": math.Atan, "cbrt": math.Cbrt, "ceil": math.Ceil, "exp": math.Exp, "floor": math.Floor,
		"ln": math.Log, "log": math.Log, "log2": math.Log2, "log10": math.Log10, "sqrt": math.Sqrt, "tanh": math.Tanh,
	}
	ofMore := map[string]func(a, b float64) float64{"max": math.Max, "min": math.Min, "pow": math.Pow}
	switch outer, op := ofOne[name], ofMore[name]; {
	case outer != nil && len(arguments) == 1:
		inner, err := c.compile(arguments[0])
		if err != nil {
			return nil, err
		}
		return func(x T) float64 { return outer(inner(x)) }, nil
	case op != nil && (len(arguments) == 2 || len(arguments) > 2 && name != "pow"):
		return c.fold(op, arguments...)
	case outer != nil:
		return nil, c.errorAt(at, "%s takes one argument, not %d", name, len(arguments))
	case op != nil:
		return nil, c.errorAt(at, "%s takes two arguments, not %d", name, len(arguments))
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(ofOne)), maps.Keys(ofMore))
	slices.Sort(names)
	return nil, c.errorAt(at, "%s", option.Unknown("function", name, names))
}

// choice compiles `a < b ? yes : no`.
func (c *compiler[T]) choice(n *ast.ConditionalNode) (term[T], error) {
	test, ok := n.Cond.(*ast.BinaryNode)
	if !ok || comparison(test.Operator) == nil {
		return nil, c.errorAt(n.Cond, "%q is not one comparison, such as %s < 4", n.Cond.String(), c.variables[0].Name)
	}
	var parts [4]term[T]
	for i, node := range []ast.Node{test.Left, test.Right, n.Exp1, n.Exp2} {
		var err error
		if parts[i], err = c.compile(node); err != nil {
			return nil, err
		}
	}
	holds, left, right, yes, no := comparison(test.Operator), parts[0], parts[1], parts[2], parts[3]
	return func(x T) float64 {
		if holds(left(x), right(x)) {
			return yes(x)
		}
		return no(x)
	}, nil
}

func comparison(operator string) func(a, b float64) bool {
	switch operator {
	case "<":
		return func(a, b float64) bool { return a < b }
	case "<=":
		return func(a, b float64) bool { return a <= b }
	case ">":
		return func(a, b float64) bool { return a > b }
	case ">=":
		return func(a, b float64) bool { return a >= b }
	case "==":
		return func(a, b float64) bool { return a == b }
	case "!=":
		return func(a, b float64) bool { return a != b }
	}
	return nil
}
