#include "text/stemmer.h"

#include <libstemmer.h>

#include <algorithm>
#include <memory>
#include <new>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"

namespace weft {
namespace {

// Snowball's stemmers hold their result, so each thread keeps the one it last used.
sb_stemmer* ThreadStemmer(const std::string& algorithm) {
  thread_local std::string current;
  thread_local std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> stemmer(nullptr,
                                                                          sb_stemmer_delete);
  if (stemmer == nullptr || current != algorithm) {
    stemmer.reset(sb_stemmer_new(algorithm.c_str(), "UTF_8"));
    current = algorithm;
  }
  return stemmer.get();
}

}  // namespace

absl::StatusOr<Stemmer> Stemmer::Create(absl::string_view language) {
  std::string code = absl::AsciiStrToLower(language.substr(0, language.find_first_of("-_")));
  if (code == "nb" || code == "nn") code = "no";
  if (ThreadStemmer(code) != nullptr) return Stemmer(code);
  std::string known;
  for (const char** name = sb_stemmer_list(); *name != nullptr; ++name) {
    absl::StrAppend(&known, known.empty() ? "" : ", ", *name);
  }
  return absl::NotFoundError(
      absl::StrCat("there is no stemmer for ", Quote(language), "; there are: ", known));
}

std::string Stemmer::Stem(absl::string_view word) const {
  if (word.empty()) return "";
  sb_stemmer* stemmer = ThreadStemmer(algorithm_);
  const sb_symbol* stem =
      stemmer == nullptr ? nullptr
                         : sb_stemmer_stem(stemmer, reinterpret_cast<const sb_symbol*>(word.data()),
                                           static_cast<int>(word.size()));
  if (stem == nullptr) throw std::bad_alloc();
  return {reinterpret_cast<const char*>(stem), static_cast<size_t>(sb_stemmer_length(stemmer))};
}

// A stem may respell its letters (Russian ё, Spanish accents), so the cut is made by length.
absl::string_view Stemmer::Suffix(absl::string_view word) const {
  for (const char byte : Stem(word)) {
    const bool starts_character = (static_cast<unsigned char>(byte) & 0xC0) != 0x80;
    if (starts_character && !word.empty()) {
      word.remove_prefix(std::max<size_t>(1, Utf8Length(word)));
    }
  }
  return word;
}

}  // namespace weft
