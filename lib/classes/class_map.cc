#include "classes/class_map.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "base/status.h"
#include "base/storage/bounds.h"
#include "base/storage/file.h"
#include "text/spelling.h"

namespace weft {
namespace {

// Unseen words resemble those seen at most this often.
constexpr uint64_t kRareWordCount = 10;

// The names in order of their classes' frequency, and of first appearance among equals.
Vocabulary NumberClasses(absl::Span<const uint64_t> counts, absl::Span<const std::string> names) {
  absl::flat_hash_map<absl::string_view, size_t> positions;
  std::vector<std::pair<absl::string_view, uint64_t>> classes;
  for (WordId word = kFirstWord; word < names.size(); ++word) {
    const auto [entry, added] = positions.try_emplace(names[word], classes.size());
    if (added) classes.emplace_back(names[word], 0);
    classes[entry->second].second += counts[word];
  }
  std::stable_sort(classes.begin(), classes.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  VocabularyBuilder builder;
  for (const auto& entry : classes) builder.Add(entry.first);
  return builder.Build();
}

bool NamesSuffixes(const Vocabulary& names) {
  bool any_suffix = false;
  for (ClassId id = kFirstClass; id < names.size(); ++id) {
    const bool suffix = absl::StartsWith(names.Word(id), "-");
    if (!suffix && !absl::StartsWith(names.Word(id), "=")) return false;
    any_suffix |= suffix;
  }
  return any_suffix;
}

// Whether no class is empty, each marker is alone in its own, and members are of their class.
bool HasSoundMembers(const ClassMap& map) {
  for (ClassId id = 0; id < map.size(); ++id) {
    const WordSpan words = map.WordsIn(id);
    const auto belongs = [&](WordId word) { return map.ClassOf(word) == id; };
    if (words.empty() || !std::all_of(words.begin(), words.end(), belongs)) return false;
    if (id < kFirstClass && (words.size() != 1 || words[0] != id)) return false;
  }
  return true;
}

struct GuessTable {
  std::vector<uint64_t> keys;
  std::vector<ClassId> classes;
};

// Gives each spelling key the class that most of `voters` with that key have.
void LearnGuesses(const Vocabulary& words, const ClassMap& map, absl::Span<const WordId> voters,
                  bool by_suffix, GuessTable& table) {
  // One word is proof of a suffix class, but only chance in a class that was learnt from context.
  const size_t support = by_suffix ? 1 : 3;
  std::vector<std::pair<uint64_t, ClassId>> votes;
  for (const WordId word : voters) {
    for (const uint64_t key : SpellingKeys(words.Word(word), !by_suffix)) {
      votes.emplace_back(key, map.ClassOf(word));
    }
  }
  std::sort(votes.begin(), votes.end());
  const uint64_t any_word = SpellingKeys("").front();
  for (size_t begin = 0, end = 0; begin < votes.size(); begin = end) {
    const uint64_t key = votes[begin].first;
    size_t most = 0;
    ClassId winner = kUnknownClass;
    for (size_t run = 0; end < votes.size() && votes[end].first == key; ++end) {
      run = end > begin && votes[end] == votes[end - 1] ? run + 1 : 1;
      if (run > most) {
        most = run;
        winner = votes[end].second;
      }
    }
    if (most < support && key != any_word) continue;
    table.keys.push_back(key);
    table.classes.push_back(winner);
  }
}

}  // namespace

ClassMap::ClassMap() { SetClasses({kUnknownClass, kBeginClass, kEndClass}, {0, 0, 0}); }

ClassMap ClassMap::FromNames(const Vocabulary& words, absl::Span<const uint64_t> counts,
                             absl::Span<const std::string> names,
                             absl::Span<const std::pair<std::string, std::string>> others) {
  ClassMap map;
  map.names_ = NumberClasses(counts, names);
  map.by_suffix_ = NamesSuffixes(map.names_);
  std::vector<ClassId> classes = {kUnknownClass, kBeginClass, kEndClass};
  std::vector<WordId> voters;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    classes.push_back(map.names_.Find(names[word]));
    if (map.by_suffix_ ? names[word][0] == '-' : counts[word] <= kRareWordCount) {
      voters.push_back(word);
    }
  }
  map.SetClasses(std::move(classes), counts);
  if (voters.empty()) {
    voters.resize(words.size() - kFirstWord);
    std::iota(voters.begin(), voters.end(), kFirstWord);
  }

  GuessTable table;
  for (const auto& [word, name] : others) {
    const ClassId id = map.names_.Find(name);
    if (id == kUnknownClass) continue;
    table.keys.push_back(WholeWordKey(word));
    table.classes.push_back(id);
  }
  LearnGuesses(words, map, voters, map.by_suffix_, table);
  map.guess_index_ = KeyIndex(table.keys);
  map.guesses_ = Array<ClassId>(std::move(table.classes));
  return map;
}

void ClassMap::SetClasses(std::vector<ClassId> classes, absl::Span<const uint64_t> counts) {
  std::vector<WordId> members(classes.size());
  std::iota(members.begin(), members.end(), 0);
  std::stable_sort(members.begin(), members.end(), [&](WordId a, WordId b) {
    return classes[a] != classes[b] ? classes[a] < classes[b] : counts[a] > counts[b];
  });
  std::vector<uint32_t> starts(size() + 1);
  for (const ClassId id : classes) ++starts[id + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  classes_ = Array<ClassId>(std::move(classes));
  members_ = Array<WordId>(std::move(members));
  starts_ = Array<uint32_t>(std::move(starts));
}

ClassMap ClassMap::Extend(const Vocabulary& words, absl::Span<const uint64_t> counts) const {
  std::vector<ClassId> classes(classes_.begin(), classes_.end());
  for (WordId word = classes.size(); word < words.size(); ++word) {
    classes.push_back(GuessClass(words.Word(word)));
  }
  ClassMap map = *this;
  map.SetClasses(std::move(classes), counts);
  return map;
}

absl::Status ClassMap::Write(const std::filesystem::path& path, const Vocabulary& words) const {
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> file, OutputFile::Create(path));
  for (ClassId id = kFirstClass; id < size(); ++id) {
    for (const WordId word : WordsIn(id)) {
      for (const absl::string_view field : {words.Word(word), {"\t"}, Name(id), {"\n"}}) {
        file->Write(field);
      }
    }
  }
  return file->Close();
}

absl::StatusOr<ClassMap> ClassMap::Load(const PartReader& part) {
  ClassMap map;
  WEFT_ASSIGN_OR_RETURN(map.names_, Vocabulary::Load(part.Scope("names")));
  WEFT_ASSIGN_OR_RETURN(map.classes_, part.Get<ClassId>("classes"));
  WEFT_ASSIGN_OR_RETURN(map.members_, part.Get<WordId>("members"));
  WEFT_ASSIGN_OR_RETURN(map.starts_, part.Get<uint32_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(map.guess_index_, KeyIndex::Load(part.Scope("guess-index")));
  WEFT_ASSIGN_OR_RETURN(map.guesses_, part.Get<ClassId>("guesses"));
  if (!AllBelow(map.classes_, map.size())) return part.Damaged("classes");
  if (!AreStarts(map.starts_, map.size(), map.members_.size())) return part.Damaged("starts");
  if (!AllBelow(map.members_, map.classes_.size()) || !HasSoundMembers(map)) {
    return part.Damaged("members");
  }
  if (map.guesses_.size() != map.guess_index_.size() || !AllBelow(map.guesses_, map.size())) {
    return part.Damaged("guesses");
  }
  map.by_suffix_ = NamesSuffixes(map.names_);
  return map;
}

void ClassMap::Save(const PartWriter& part) const {
  names_.Save(part.Scope("names"));
  part.Put("classes", classes_);
  part.Put("members", members_);
  part.Put("starts", starts_);
  guess_index_.Save(part.Scope("guess-index"));
  part.Put("guesses", guesses_);
}

std::vector<ClassId> ClassMap::ClassesOf(WordSpan words) const {
  std::vector<ClassId> classes;
  classes.reserve(words.size());
  for (const WordId word : words) classes.push_back(ClassOf(word));
  return classes;
}

Sentences ClassMap::ClassesOf(const Sentences& sentences) const {
  Sentences classes;
  for (size_t i = 0; i < sentences.size(); ++i) classes.Add(ClassesOf(sentences[i]));
  return classes;
}

ClassId ClassMap::GuessClass(absl::string_view spelling) const {
  std::vector<uint64_t> keys = SpellingKeys(spelling, !by_suffix_);
  keys.push_back(WholeWordKey(spelling));
  for (auto key = keys.rbegin(); key != keys.rend(); ++key) {
    const uint32_t position = guess_index_.Find(*key);
    if (position != KeyIndex::kAbsent) return guesses_[position];
  }
  return kUnknownClass;
}

}  // namespace weft
