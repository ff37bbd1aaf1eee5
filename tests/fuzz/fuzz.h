#ifndef WEFT_TESTS_FUZZ_FUZZ_H_
#define WEFT_TESTS_FUZZ_FUZZ_H_

#include <cstdint>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/storage/part.h"
#include "tests/support/support.h"

// Throws unless the condition holds: a crash to libFuzzer, and a failure to GoogleTest.
#define FUZZ_CHECK(...) \
  ((__VA_ARGS__) ? void() : ::weft::FuzzFailure(__FILE__, __LINE__, #__VA_ARGS__))

namespace weft {

// The fuzz targets. An input's first byte picks the parser and its options.
void FuzzLines(absl::string_view input);
void FuzzCorpus(absl::string_view input);
void FuzzText(absl::string_view input);
void FuzzLists(absl::string_view input);
void FuzzLm(absl::string_view input);
void FuzzSettings(absl::string_view input);
void FuzzModel(absl::string_view input);

[[noreturn]] void FuzzFailure(const char* file, int line, absl::string_view what);

// Removes and returns the first byte; 0 if there is none.
uint8_t TakeByte(absl::string_view& input);

// Removes the first byte, and gives a number below `count`. The digit '0' gives 0, and so on.
size_t TakeChoice(absl::string_view& input, size_t count);

// Two files in one input: what comes before the first form feed, and what comes after it.
std::pair<absl::string_view, absl::string_view> SplitFiles(absl::string_view input);

// Writes a file into a folder of this process, in memory if possible, and returns its path.
std::string ScratchFile(const std::string& name, absl::string_view bytes);
std::string ScratchPath(const std::string& name);

// Whether `status` is OK. An error must be one printable line that holds `name`. If a line number
// follows the name, it must be above 0.
bool Accepted(const absl::Status& status, absl::string_view name = "");

// As SaveAndOpen(), but without waiting for a disk.
template <typename T>
PartReader SavedInMemory(const T& model) {
  const PartWriter writer = Must(PartWriter::Create(ScratchPath("saved.part")));
  model.Save(writer);
  return Must(PartReader::Open(ScratchPath("saved.part"), Must(writer.Finish())));
}

}  // namespace weft

#endif  // WEFT_TESTS_FUZZ_FUZZ_H_
