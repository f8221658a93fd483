// Package api holds the exported API to what commit 3784ba3 released.
//
// The files in testdata are that commit's export data, which .ci/run compares
// with today's packages. Never regenerate them from a later commit. They were
// written in a checkout of 3784ba3, by the apidiff that .ci/run pins:
//
//	GOFLAGS=-trimpath apidiff -w capture.export ./capture
//	GOFLAGS=-trimpath apidiff -w providers.export ./providers
package api
