# Checks the sources that follow layers.txt on the command line against it, and against the size of
# a folder and the libraries that each may know.
function folder_of(path) { sub(/\/[^\/]*$/, "", path); return path }
function fail(message) { print message > "/dev/stderr"; failed = 1 }

NR == FNR {
  if (NF == 0 || $1 ~ /^#/) next
  for (i = 2; i <= NF; ++i) {
    if (!($i in known)) fail(FILENAME ": " $1 " names " $i ", which is not above it.")
    for (other in known) if (($i, other) in uses) uses[$1, other]
  }
  known[$1]
  uses[$1, $1]
  next
}

FNR == 1 {
  folder = folder_of(FILENAME)
  if (!(folder in known)) fail(FILENAME ": its folder is not in layers.txt.")
  module = FILENAME
  sub(/\.[a-z]+$/, "", module)
  if (!seen[module]++ && ++modules[folder] == 21) fail(folder " has more than 20 modules. Split it.")
}

/^#include / {
  header = substr($2, 2, length($2) - 2)
  where = FILENAME ":" FNR ": " folder
  if (header ~ /^(core|proto|storage|server|client|tests)\// && !((folder, folder_of(header)) in uses))
    fail(where " may not include " header ".")
  if (header ~ /^grpc|\.grpc\.pb\.h$/ && folder !~ /^(proto|server(\/access|\/rpc)?|client(\/cli.*)?)$/)
    fail(where " must not know gRPC.")
  if (header ~ /^(google\/protobuf|rosenets|records)\// && folder ~ /^(core\/|storage\/(store|admin))/)
    fail(where " must not know Protobuf.")
  if (header ~ /^grpcpp\/impl\/|^google\/protobuf\/(stubs\/|wire_format)/)
    fail(where " may not include " header ", which is not public.")
  if (header ~ /^rocksdb\// && folder != "storage/disk") fail(where " must not know RocksDB.")
}

/(grpc|protobuf)::internal/ { fail(FILENAME ":" FNR ": the namespace internal is not public.") }

/^#(if|elif).*(_VERSION|_MAJOR|_MINOR)/ && FILENAME !~ /_compat\./ {
  fail(FILENAME ":" FNR ": checks of a library's version belong in a file named NAME_compat.")
}

END { exit failed }
