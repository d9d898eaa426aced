import { SourceForm } from "@/components/sources/source-form";
import { consolePage } from "@/lib/auth/page";
import { getSettings } from "@/lib/services/protection/matrices";
import { getSource } from "@/lib/services/sources/list";

export default consolePage(["view-console"], async ({ context, id, can }) => {
  const [{ value, revision, hasSecret }, { profileFields }] = await Promise.all([
    getSource(context, id),
    getSettings(context),
  ]);
  return (
    <SourceForm
      key={revision}
      type={value.type}
      source={{ id, value, revision, hasSecret }}
      profileFields={profileFields}
      editable={can("administer-sources")}
    />
  );
});
