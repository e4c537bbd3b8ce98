\ Files are found beside this one, and two paths to one file count as one.
marker undo
0 require _counter.fs  require ./_counter.fs  s" _counter.fs" required . cr  \ expect: 1
0 include _counter.fs . cr  \ expect: 1
undo  0 require _counter.fs . cr  \ expect: 1

s" made.fs" w/o create-file throw constant f
s" 6 7 *" f write-line throw  f close-file throw
s" made.fs" r/o open-file throw include-file . cr  \ expect: 42
