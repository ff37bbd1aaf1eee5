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
  // A job goes to the group that it would have had in an unbroken run, to give the same result.
  const int groups = std::clamp(static_cast<int>(jobs.size()), 1, comm.size());
  const int group = comm.rank() % groups;
  const int per_group = (static_cast<int>(jobs.size()) + groups - 1) / groups;
  const int at_once =
      MemoryBudget::Current() != nullptr ? 1 : std::clamp(per_group, 1, comm.threads());
  std::vector<const Job*> own;
  std::vector<const Job*> foreign;
  for (size_t i = 0; i < jobs.size(); ++i) {
    if (const auto finished = checkpoints.Scope(jobs[i].name).Find(kJobResult)) {
      WEFT_RETURN_IF_ERROR(jobs[i].load(*finished));
    } else {
      (static_cast<int>(i % groups) == group ? own : foreign).push_back(&jobs[i]);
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
