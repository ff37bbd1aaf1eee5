#include "base/parallel/jobs.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/memory/memory_budget.h"
#include "base/parallel/threads.h"

namespace weft {
namespace {

constexpr absl::string_view kJobResult = "result";

absl::Status RunJob(const Job& job, const Communicator& group, bool others_need_it,
                    const Checkpoints& checkpoints) {
  const Checkpoints own = checkpoints.Scope(job.name);
  const Checkpoints passes = own.Scope("passes");
  WEFT_RETURN_IF_ERROR(job.train(group, passes));
  if (!group.is_root()) return absl::OkStatus();
  WEFT_RETURN_IF_ERROR(others_need_it ? own.Save(kJobResult, job.save)
                                      : own.SaveIfDue(kJobResult, job.save));
  const std::optional<PartReader> saved = own.Find(kJobResult);
  if (!saved) return absl::OkStatus();
  passes.Clear();
  return job.load(*saved);  // Mapped, it takes no memory that the kernel cannot have back.
}

}  // namespace

absl::Status RunJobs(absl::Span<const Job> jobs, const Communicator& comm,
                     const Checkpoints& checkpoints) {
  std::vector<const Job*> costliest_first;
  int total = 0;
  for (const Job& job : jobs) {
    costliest_first.push_back(&job);
    total += job.cost;
  }
  if (jobs.empty()) return absl::OkStatus();
  std::stable_sort(costliest_first.begin(), costliest_first.end(),
                   [](const Job* a, const Job* b) { return a->cost > b->cost; });
  // More than this side by side would only wait for the costliest.
  const int lanes = total / costliest_first[0]->cost;
  const int groups = std::min(lanes, comm.size());
  const int group = comm.rank() % groups;
  const int at_once = MemoryBudget::Current() != nullptr
                          ? 1
                          : std::min((lanes + groups - 1) / groups, comm.threads());

  std::vector<const Job*> own;
  std::vector<const Job*> foreign;
  std::vector<int> loads(groups);
  for (const Job* job : costliest_first) {
    // It goes to the group that it would have had in an unbroken run, to give the same result.
    const auto least = std::min_element(loads.begin(), loads.end());
    *least += job->cost;
    if (const auto finished = checkpoints.Scope(job->name).Find(kJobResult)) {
      WEFT_RETURN_IF_ERROR(job->load(*finished));
    } else {
      (least - loads.begin() == group ? own : foreign).push_back(job);
    }
  }
  const Communicator members = comm.Split(group, comm.threads() / at_once);
  WEFT_RETURN_IF_ERROR(ParallelTry(own.size(), at_once, [&](size_t i, int /*worker*/) {
    return RunJob(*own[i], members, groups > 1, checkpoints);
  }));
  comm.Barrier();
  for (const Job* job : foreign) {
    const std::optional<PartReader> result = checkpoints.Scope(job->name).Find(kJobResult);
    if (!result) {
      return absl::FailedPreconditionError(absl::StrCat(
          "cannot read ", job->name, ", which another rank has made; all must share one folder"));
    }
    WEFT_RETURN_IF_ERROR(job->load(*result));
  }
  comm.Barrier();
  return absl::OkStatus();
}

}  // namespace weft
