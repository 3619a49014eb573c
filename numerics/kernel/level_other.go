//go:build !amd64 || purego

package kernel

func supportedLevel() level { return plainGo }
