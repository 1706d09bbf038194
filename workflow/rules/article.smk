rule article:
    """The replication article, typeset from results/published/. It solves nothing."""
    input:
        jobs.planned(article_sources),
    output:
        pdf="results/article/article.pdf",
    log:
        "results/logs/article.log",
    localrule: True
    message:
        "Typesetting {output.pdf}"
    run:
        shell("{sys.executable:q} -m scripts.article {output.pdf} 2>{log}")
