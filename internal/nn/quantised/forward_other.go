//go:build !amd64 && !arm64

package quantised

func forward(n *network, offsets []int32, scratch *Scratch) int32 {
	return portableForward(n, offsets, scratch)
}
