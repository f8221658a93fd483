// Package layout tests that the product's packages import each other in one direction.
package layout
