package index

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"
	"runtime"
	"slices"
)

// A page is an immutable string: the offsets of its buckets and of its end, then the records, bucket by bucket.
// An offset takes two bytes or, in the rare page that is too long for that, two in each of two such tables.
// The lowest bits of an id choose the bucket and the next ones the page, by linear hashing, so the table grows and
// shrinks a page at a time.
const (
	bucketBits   = 7
	buckets      = 1 << bucketBits
	offsetsBytes = (buckets + 1) * 2
	namesPerPage = 40
	maxPages     = 1 << (hashBits - bucketBits)

	tableBits     = 5
	tableSize     = 1 << tableBits
	directoryBits = 7
	directorySize = 1 << directoryBits
)

type (
	pageTable [tableSize]string
	directory [directorySize]*pageTable
)

// pages is a copy-on-write hash table of records. Its pages hang from a radix tree, so replacing one copies one
// pageTable, one directory and the list of directories.
type pages struct {
	directories []*directory
	count       uint32
	mask        uint32 // the least 2ⁿ-1 that covers every page number
}

func (p *pages) numberOf(id ID) uint32 {
	n := uint32(id) >> bucketBits & p.mask
	// Drop the top bit if that page is not there yet. As a branch, this could not be predicted.
	return n & (p.mask >> ((p.count - 1 - n) >> 31))
}

func (p *pages) page(n uint32) string {
	return p.directories[n>>(tableBits+directoryBits)][n>>tableBits%directorySize][n%tableSize]
}

// bucket returns the records among which the id belongs.
func (p *pages) bucket(id ID) string {
	page := p.page(p.numberOf(id))
	if p.count > cachedPages {
		prefetch(page, id)
	}
	at := id % buckets * 2
	low := le32(page[at:])
	from, to := low&0xFFFF, low>>16
	if isLong(len(page)) {
		high := le32(page[offsetsBytes+at:])
		from, to = from|high<<16, to|high&^0xFFFF
	}
	return page[from:to]
}

func isLong(pageBytes int) bool { return pageBytes > math.MaxUint16 }

// cachedPages is about as many pages as a processor's caches hold.
const cachedPages = 2048

// prefetch reads the bucket's offset and the cache lines where its records probably are. The reads overlap, so a
// look-up waits for memory once, and not for the offset, then a record, then its edges.
func prefetch(page string, id ID) {
	const line, lines = 64, 10
	bucket := int(id % buckets)
	sum := page[bucket*2]
	if len(page) >= line*lines {
		guess := offsetsBytes + (len(page)-offsetsBytes)*bucket/buckets
		near := page[max(0, min(guess-line*(lines/2-1), len(page)-line*lines)):][:line*lines]
		for i := 0; i < len(near); i += line {
			sum += near[i]
		}
	}
	runtime.KeepAlive(sum)
}

func (p *pages) byID(id ID) Node {
	for r := p.bucket(id); len(r) >= headerBytes; r = r[recordSize(r):] {
		if ID(le32(r)) == id {
			return Node{r}
		}
	}
	return Node{}
}

func (p *pages) byName(hash ID, name string) Node {
	for r := p.bucket(hash); len(r) >= headerBytes; r = r[recordSize(r):] {
		if n := (Node{r}); ID(le32(r))&hashMask == hash && n.Name() == name {
			return n
		}
	}
	return Node{}
}

// records yields each record of a page, cut to its length.
func records(page string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for r := page[uint16(le32(page)):]; r != ""; {
			size := recordSize(r)
			if !yield(r[:size]) {
				return
			}
			r = r[size:]
		}
	}
}

func bucketOf(record string) int { return int(record[0] % buckets) }

// pageEditor changes a copy of a table, and leaves alone what it shares with the original.
type pageEditor struct {
	*pages
	original []*directory
	buffer   []byte
}

func editPages(p *pages) pageEditor {
	e := pageEditor{pages: p, original: p.directories}
	p.directories = slices.Clone(p.directories)
	return e
}

func (e *pageEditor) set(n uint32, page string) {
	r, s := int(n>>(tableBits+directoryBits)), n>>tableBits%directorySize
	if r == len(e.directories) {
		e.directories = append(e.directories, nil)
	}
	var sharedDirectory *directory
	var sharedTable *pageTable
	if r < len(e.original) {
		sharedDirectory, sharedTable = e.original[r], e.original[r][s]
	}
	unshare(&e.directories[r], sharedDirectory)
	unshare(&e.directories[r][s], sharedTable)
	e.directories[r][s][n%tableSize] = page
}

func unshare[T any](p **T, shared *T) {
	switch *p {
	case nil:
		*p = new(T)
	case shared:
		*p = new(*shared)
	}
}

// write makes page n of the records, which may be in any order.
func (e *pageEditor) write(n uint32, list []string) {
	var next [buckets + 1]int
	size, tables := offsetsBytes, 1
	for _, r := range list {
		next[bucketOf(r)+1] += len(r)
		size += len(r)
	}
	if isLong(size) {
		size, tables = size+offsetsBytes, 2
	}
	next[0] = tables * offsetsBytes
	for i := range buckets {
		next[i+1] += next[i]
	}
	page := slices.Grow(e.buffer[:0], size)
	for table := range tables {
		for _, offset := range &next {
			page = binary.LittleEndian.AppendUint16(page, uint16(offset>>(16*table)))
		}
	}
	page = page[:size]
	for _, r := range list {
		next[bucketOf(r)] += copy(page[next[bucketOf(r)]:], r)
	}
	e.buffer = page
	e.set(n, string(page))
}

// fit splits or joins pages until their number suits that of the names.
func (e *pageEditor) fit(names int) {
	var stay, move []string
	for int(e.count)*namesPerPage < names && e.count < maxPages {
		added := e.count
		e.resize(added + 1)
		stay, move = stay[:0], move[:0]
		for r := range records(e.page(buddyOf(added))) {
			if e.numberOf(ID(le32(r))) == added {
				move = append(move, r)
			} else {
				stay = append(stay, r)
			}
		}
		e.write(buddyOf(added), stay)
		e.write(added, move)
	}
	for e.count > 1 && int(e.count)*namesPerPage*3/4 > names+namesPerPage {
		last := e.count - 1
		stay = slices.AppendSeq(stay[:0], records(e.page(buddyOf(last))))
		e.write(buddyOf(last), slices.AppendSeq(stay, records(e.page(last))))
		e.dropLast()
	}
}

// buddyOf returns the page that page n was split from.
func buddyOf(n uint32) uint32 { return n &^ (1 << (bits.Len32(n) - 1)) }

func (e *pageEditor) resize(count uint32) { e.count, e.mask = count, 1<<bits.Len32(count-1)-1 }

func (e *pageEditor) dropLast() {
	last := e.count - 1
	e.set(last, "")
	r := int(last >> (tableBits + directoryBits))
	if last%(tableSize*directorySize) == 0 {
		e.directories = slices.Delete(e.directories, r, r+1)
	} else if last%tableSize == 0 {
		e.directories[r][last>>tableBits%directorySize] = nil
	}
	e.resize(last)
}
