import NotFound from "./(console)/not-found";

export default function UnknownAddress() {
  return (
    <main>
      <NotFound />
    </main>
  );
}
