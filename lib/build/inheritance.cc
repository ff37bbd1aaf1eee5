#include "build/inheritance.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "build/stored_pairs.h"
#include "engines/common/memory_component.h"
#include "model/folder.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

std::string DescribeText(const TextSettings& text) {
  return absl::StrCat(text.tokenized ? "tokenised " : "", Language::Of(text.source_language).code,
                      " to ", Language::Of(text.target_language).code);
}

}  // namespace

absl::StatusOr<Inheritance> Inheritance::Read(const std::filesystem::path& folder,
                                              const BuildOptions& options) {
  Inheritance found;
  const absl::StatusOr<Manifest> manifest = ReadManifest(folder);
  if (absl::IsNotFound(manifest.status())) return found;
  WEFT_RETURN_IF_ERROR(manifest.status());
  const auto keeps = [&](absl::string_view what) {
    return std::count(options.drop.begin(), options.drop.end(), what) == 0;
  };
  const auto or_drop = [](const absl::Status& status, absl::string_view what) {
    return absl::Status(status.code(), absl::StrCat(status.message(), "; --drop ", what,
                                                    " builds without what it held"));
  };
  // Format 1 had no memory to leave out.
  found.keep_pairs = manifest->text.tokenized || manifest->format_version == 1 ||
                     manifest->FindPart(kMemoryPart) != nullptr;
  if (keeps(kDropForgotten) && !options.text.tokenized) found.forgotten = manifest->forgotten;
  if (keeps(kDropCorrections)) {
    absl::StatusOr<std::vector<TextPair>> corrections = ReadStoredCorrections(folder, *manifest);
    if (!corrections.ok()) return or_drop(corrections.status(), kDropCorrections);
    found.corrections = *std::move(corrections);
  }
  const bool keeps_glossary = keeps(kDropGlossary) && (options.glossary.inflected.empty() ||
                                                       options.glossary.verbatim.empty());
  const bool keeps_placeholders = keeps(kDropPlaceholders) && !options.text.tokenized;
  if (keeps_glossary || keeps_placeholders) {
    absl::StatusOr<TextPart> text = ReadTextPart(folder, *manifest);
    if (!text.ok())
      return or_drop(text.status(), absl::StrCat(kDropGlossary, ",", kDropPlaceholders));
    // A file replaces the terms of its own kind.
    for (Term& term : text->glossary) {
      const GlossaryFiles& files = options.glossary;
      if (keeps_glossary && (term.verbatim ? files.verbatim : files.inflected).empty())
        found.glossary.push_back(std::move(term));
    }
    if (keeps_placeholders) found.placeholders = text->text.settings().placeholders;
  }

  std::vector<std::string> held;
  if (!found.corrections.empty()) held.emplace_back(kDropCorrections);
  if (!found.glossary.empty()) held.emplace_back(kDropGlossary);
  if (held.empty() || DescribeText(manifest->text) == DescribeText(options.text)) return found;
  return absl::FailedPreconditionError(absl::StrCat(
      folder.string(), ": a model of ", DescribeText(options.text), " cannot keep the ",
      absl::StrJoin(held, " and "), " of this one, which is of ", DescribeText(manifest->text),
      "; choose another folder, or give --drop ", absl::StrJoin(held, ",")));
}

absl::StatusOr<Inheritance> Inheritance::LockAndRead(const std::filesystem::path& folder,
                                                     const BuildOptions& options) {
  const absl::StatusOr<FolderLock> lock = FolderLock::Wait(folder);
  if (absl::IsNotFound(lock.status())) return Inheritance();
  WEFT_RETURN_IF_ERROR(lock.status());
  return Read(folder, options);
}

void Inheritance::Add(const Inheritance& other) {
  absl::flat_hash_set<std::string> sources;
  for (const TextPair& pair : corrections) sources.emplace(TrimSpace(pair.source));
  for (const TextPair& pair : other.corrections) {
    if (!sources.contains(TrimSpace(pair.source)) &&
        !IsForgotten(forgotten, pair.source, pair.target))
      corrections.push_back(pair);
  }
  forgotten.insert(other.forgotten.begin(), other.forgotten.end());
  if (glossary.empty()) glossary = other.glossary;
  for (const std::string& pattern : other.placeholders) {
    if (std::count(placeholders.begin(), placeholders.end(), pattern) == 0)
      placeholders.push_back(pattern);
  }
  keep_pairs = keep_pairs && other.keep_pairs;
}

}  // namespace weft
