import com.bigdata.rdf.sail.*;
import java.io.*;
import java.util.Properties;
import org.openrdf.model.*;
import org.openrdf.model.vocabulary.*;
import org.openrdf.repository.RepositoryResult;
import org.openrdf.rio.RDFFormat;

/** RunBlazegraph OUTPUT FILE...: writes the facts of each named class and object property. */
public class RunBlazegraph {
    public static void main(String[] arguments) throws Exception {
        Properties settings = new Properties();
        settings.setProperty("com.bigdata.journal.AbstractJournal.file", arguments[0] + ".jnl");
        settings.setProperty("com.bigdata.journal.AbstractJournal.bufferMode", "DiskRW");
        settings.setProperty("com.bigdata.rdf.sail.truthMaintenance", "false");
        String store = "com.bigdata.rdf.store.AbstractTripleStore.";
        settings.setProperty(store + "axiomsClass", "com.bigdata.rdf.axioms.OwlAxioms");
        for (String off : new String[] {"quads", "justify", "textIndex"}) settings.setProperty(store + off, "false");
        var repository = new BigdataSailRepository(new BigdataSail(settings));
        repository.initialize();
        var all = repository.getConnection();
        all.begin();
        for (int n = 1; n < arguments.length; n++) all.add(new File(arguments[n]), "file:///", RDFFormat.TURTLE);
        all.computeClosure();
        all.commit();
        try (var out = new PrintWriter(arguments[0], "UTF-8")) {
            for (Statement declared : all.getStatements(null, RDF.TYPE, OWL.CLASS, false).asList())
                if (declared.getSubject() instanceof URI name) write(all.getStatements(null, RDF.TYPE, name, true), out);
            for (URI kind : new URI[] {OWL.OBJECTPROPERTY, OWL.TRANSITIVEPROPERTY})
                for (Statement declared : all.getStatements(null, RDF.TYPE, kind, false).asList())
                    write(all.getStatements(null, (URI) declared.getSubject(), null, true), out);
        }
        System.exit(0);
    }

    static void write(RepositoryResult<Statement> facts, PrintWriter out) throws Exception {
        while (facts.hasNext()) {
            Statement fact = facts.next();
            if (fact.getSubject() instanceof URI && fact.getObject() instanceof URI)
                out.print("<" + fact.getSubject() + "> <" + fact.getPredicate() + "> <" + fact.getObject() + "> .\n");
        }
    }
}
